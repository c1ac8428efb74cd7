#include "analysis/transient/evolution.h"

#include "analysis/analysis.h"
#include "analysis/initial_data.h"
#include "equations/make_operator.h"
#include "integrators/norm_survey.h"
#include "integrators/signals/merge_signals.h"

#include <utility>

namespace resolvent {
namespace {

/// Fits of dependent signals are independent by about their accuracy.
constexpr double merging_accuracy = 10 * time_fit_accuracy;

} // namespace

Strategy::Strategy(const Problem &problem)
    : method(problem.parameters().solver.method), options(solver_options(problem)),
      solve_accuracy(problem.parameters().solver.linear_tolerance) {}

template <typename Scalar>
Evolution<Scalar>::Evolution(const LoadCase &loads, Strategy strategy, const Components &state,
                             const RunProgress &progress, const Evolution *parent)
    : loads_(loads), strategy_(std::move(strategy)), progress_(progress), notes_(system_.notes()),
      integrator_(strategy_.method) {
  if (!loads.changing_terms().is_empty()) {
    const NonlinearDriver<Scalar> &driver =
        nonlinear_.emplace(loads, window_, strategy_.method, progress.time);
    if (strategy_.options.step == 0)
      for (std::string &note : driver.notes_on_jumps())
        notes_.push_back(std::move(note));
  } else {
    choose_variable(state);
  }
  const Offset &offset = variable_.offset();
  sources_ = std::make_unique<Sources>(loads, strategy_.options.tolerance, offset.level);
  op_ = parent != nullptr ? parent->op_
                          : make_operator<Scalar>(system_.model().equation, variable_.pencil());
  try {
    measure_ = parent != nullptr ? parent->measure_
                                 : error_measure_for(*op_, strategy_.options.norm, end_);
  } catch (const Failure &failure) {
    loads.parameters().setting("Solver/Norm").fail(failure.what());
  }
  adopt_progress();
  weigh_matrix_change();
  open_window(Solution{system_, state, {}}.raised(-offset.level).unknowns);
  check_method();
  if (offset.mean != 0)
    whole_norm_ = solution().norm(strategy_.options.norm);
  refuse_larger_error();
  if (!has_changing_terms())
    integrator_.prepare(task(), y_, progress_);
}

template <typename Scalar>
void Evolution<Scalar>::choose_variable(const Components &state) {
  if (loads_.parameters().matrices.allow_growth)
    variable_.take_out_growth(end_);
  if (!strategy_.removes_offsets || variable_.growth().rate() > 0)
    return;
  // A resumed run must find the level that the first one found.
  if (progress_.time > 0)
    variable_.take_out_level(loads_, initial_data(loads_), strategy_.options.norm);
  else
    variable_.take_out_level(loads_, state, strategy_.options.norm);
}

/// A resumed run may take half of what is left of the tolerance, if that is more than was planned.
template <typename Scalar>
void Evolution<Scalar>::adopt_progress() {
  if (variable_.growth().rate() > 0) {
    const double horizon = std::exchange(progress_.horizon, end_);
    progress_.carried_error /=
        variable_.growth().gain(horizon < infinity ? horizon : progress_.time);
  }
  if (end_ > progress_.horizon)
    progress_.carried_error *= end_ / std::exchange(progress_.horizon, end_);
  const double tolerance = strategy_.options.tolerance;
  const double used =
      progress_.carried_error > 0 ? progress_.carried_error / progress_.largest_norm : 0;
  planned_share_ = std::max(default_share, (used / tolerance + 0.99) / 2);
}

/// No resumed run can take back the error that its checkpoint has.
template <typename Scalar>
void Evolution<Scalar>::refuse_larger_error() const {
  const bool has_ended = progress_.time >= end_;
  if (progress_.largest_norm == 0 || (has_ended && error_kind() == ErrorKind::none))
    return;
  // The norm may still grow in a run that goes on, and an offset may still be given up.
  const double error = !has_ended        ? progress_.carried_error / progress_.largest_norm
                       : whole_norm_ > 0 ? progress_.largest_error / largest_whole_norm()
                                         : progress_.relative_error();
  if (error > strategy_.options.tolerance)
    loads_.parameters()
        .setting("Solver/Tolerance")
        .fail("the checkpoint has an error bound of " + brief(error) +
              " already; set more than that, or start again without --resume");
}

/// Matrices from files are made symmetric or singular within the rounding of their entries. What
/// that may change is part of the error, unless the entries are too rough to define the problem.
template <typename Scalar>
void Evolution<Scalar>::weigh_matrix_change() {
  const StiffnessChange change = system_.pencil().stiffness_change();
  const double exposure = 1 / system_.structure().eigenvalue_for(end_);
  const double room = 0.05 * strategy_.options.tolerance;
  for (const double rate : {change.rounding_rate, change.rate})
    matrix_error_ += rate * exposure <= room / 2 ? rate * exposure : 0;
  // The potential's level is rounded where it is taken out, and in the phase.
  matrix_error_ += 4 * epsilon * std::abs(variable_.potential_level()) * end_;
  if (change.rate * exposure > room / 2)
    notes_.push_back(
        "the stiffness matrix was made exactly symmetric or singular, within the digits "
        "of its file. The error bound refers to that matrix; as saved, it could give a "
        "result that differs by " +
        brief(change.rate * exposure, 2) + ". Save it with more digits to be sure");
  if (change.null_space_unknown)
    notes_.emplace_back(
        "not all null vectors of the stiffness matrix could be found, and the energy "
        "does not see them; Solver/Norm = l2 controls their motion too");
}

template <typename Scalar>
void Evolution<Scalar>::check_method() const {
  const Parameters &all = loads_.parameters();
  const Method method = strategy_.method;
  const Setting &key =
      all.setting(all.study.type == StudyType::work ? "Study/Methods" : "Solver/Method");
  if (has_changing_terms() && method != Method::automatic && method != Method::resolvent &&
      method != Method::implicit_euler && method != Method::crank_nicolson)
    key.fail(name_of(method) + " does not take a nonlinearity or a coefficient that changes; use "
                               "resolvent, crank-nicolson or implicit euler");
  if (method == Method::leapfrog && op_->as_second_order() == nullptr)
    key.fail("leapfrog needs a wave equation without damping or absorption; use resolvent");
}

template <typename Scalar>
MethodChoice Evolution<Scalar>::method() const {
  if (has_changing_terms() && !is_classical(strategy_.method))
    return {Method::resolvent, strategy_.options.step > 0
                                   ? "in a collocation method"
                                   : "in a collocation method, checked by a second solution"};
  return integrator_.choice();
}

template <typename Scalar>
std::vector<std::string> Evolution<Scalar>::take_notes() {
  std::vector<std::string> notes = sources_->take_notes();
  for (std::string &note : std::exchange(notes_, {}))
    notes.push_back(std::move(note));
  return notes;
}

template <typename Scalar>
ErrorKind Evolution<Scalar>::error_kind() const {
  if (is_classical(strategy_.method) || has_changing_terms())
    return strategy_.options.step > 0 ? ErrorKind::none : ErrorKind::estimate;
  return sources_->depends_on_time() ? ErrorKind::estimate : ErrorKind::bound;
}

template <typename Scalar>
void Evolution<Scalar>::open_window(Components unknowns) {
  const double begin = progress_.time;
  // A run with no time left still needs the lifts at its beginning.
  const double end = end_ > begin ? end_ : begin > 0 ? begin * (1 + 1e-6) : 1e-6;
  window_ = sources_->window(begin, nonlinear_ ? nonlinear_->end_of_smooth_span(begin, end) : end,
                             is_classical(strategy_.method) || has_changing_terms());
  before_jump_.reset();
  if (window_.jump) {
    before_jump_.emplace(Solution{system_, unknowns, {}});
    for (Index k = 0; k < count(unknowns); ++k)
      unknowns[k] += window_.jump->unknowns[k];
  }
  y_ = variable_.state_of(begin, std::move(unknowns));
  if (window_.jump) {
    Components &prescribed = before_jump_->prescribed = variable_.variation(begin, y_).prescribed;
    prescribed.resize(window_.jump->prescribed.size(), 0 * window_.jump->prescribed.front());
    for (Index k = 0; k < count(prescribed); ++k)
      prescribed[k] -= window_.jump->prescribed[k];
  }

  forcing_.clear();
  for (const Window::Source &source : window_.sources)
    forcing_.push_back(
        {std::make_shared<Load<Scalar>>(Load<Scalar>{{}, weighted(source.load, source.factor)}),
         source.amplitude});
  const double accuracy = std::min(merging_accuracy, 1e-2 * strategy_.options.tolerance);
  merging_error_ = std::max(merging_error_, merge_signals(forcing_, begin, window_.end, accuracy));
  for (ForcingTerm<Scalar> &term : forcing_)
    term.amplitude = variable_.growth().divided(term.amplitude, begin, window_.end);
}

template <typename Scalar>
Solution Evolution<Scalar>::solution(double time, const Vector<Scalar> &y) const {
  return variable_.offset().level == 0 ? variation(time, y)
                                       : variable_.with_level(variation(time, y));
}

template <typename Scalar>
Solution Evolution<Scalar>::variation(double time, const Vector<Scalar> &y) const {
  return before_jump_ && time == window_.begin ? *before_jump_ : variable_.variation(time, y);
}

template <typename Scalar>
Vector<Scalar> Evolution<Scalar>::weighted(const Vector<double> &load, Complex factor) const {
  Components forcing =
      system_.structure().as_forcing(load, factor / static_cast<double>(system_.space().copies()));
  pair_up(system_.space(), forcing);
  return to_state<Scalar>(forcing);
}

template <typename Scalar>
Task<Scalar> Evolution<Scalar>::task() const {
  Task<Scalar> task(*op_, window_.end);
  task.final_end = end_;
  task.options = strategy_.options;
  task.planned_share = planned_share_;
  task.solve_accuracy = strategy_.solve_accuracy;
  task.measure = measure_;
  task.output_norms = output_norms_;
  task.outputs = strategy_.outputs;
  task.samples = strategy_.samples;
  task.forcing = forcing_;
  if (!variable_.keeps_norm())
    task.solution_norm = [this](double time, In<Scalar> y) {
      return variable_.reference_norm(time, y, strategy_.options.norm);
    };
  return task;
}

/// The data's relative error is taken for that of the solution which it drives.
template <typename Scalar>
void Evolution<Scalar>::book_data_error() {
  // A boundary value passes the peaks of its error on to the solution.
  const double relative =
      sources_->depends_on_time() ? peak_over_mean * sources_->accuracy() + merging_error_ : 0;
  const double more =
      std::max((relative + matrix_error_) * progress_.largest_norm - booked_data_error_, 0.0);
  booked_data_error_ += more;
  progress_.carried_error += more;
  progress_.largest_error += more;
  // Faint outputs come from faint data, whose fit is as good in proportion.
  if (!output_norms_.is_empty() && more > 0)
    progress_.largest_ratio += more / progress_.largest_norm;
}

template <typename Scalar>
void Evolution<Scalar>::survey_norms(Observer<Scalar> &observer) {
  const Norm kind = strategy_.options.norm;
  std::optional<Evolution> trial;
  const auto norm_of = [&](double time, In<Scalar> y) {
    const double whole = trial->solution(time, y).norm(kind);
    return variable_.offset().is_held ? std::min(whole, trial->variation(time, y).norm(kind))
                                      : whole;
  };
  const auto run_silently = [&](double tolerance, Observer<Scalar> &watcher) {
    Strategy loose = strategy_;
    loose.options.tolerance = tolerance;
    loose.options.relative_to = RelativeTo::largest;
    loose.samples.clear();
    RunProgress fresh;
    fresh.time = progress_.time;
    fresh.largest_norm = progress_.largest_norm;
    trial.emplace(loads_, loose, solution().unknowns, fresh, this);
    trial->advance(watcher);
  };
  NormSurvey<Scalar> survey(merged_times(strategy_.outputs, {}, progress_.time, end_), y_.size(),
                            norm_of, observer);
  output_norms_ = survey.find(run_silently, strategy_.options.tolerance);
  observer.change_method(method().method, "with the outputs' norms known from a rough run");
}

/// Lets the tolerance refer to the whole solution from here on, if it does not yet.
template <typename Scalar>
bool Evolution<Scalar>::give_up_variation() {
  if (variable_.offset().mean == 0 || !(whole_norm_ > progress_.largest_norm))
    return false;
  // No output was much further from the offset than the largest variation.
  const double variation = progress_.largest_norm;
  if (progress_.largest_ratio > strategy_.options.tolerance && whole_norm_ > 4 * variation)
    progress_.largest_ratio = progress_.largest_error / (whole_norm_ - 2 * variation);
  progress_.largest_norm = whole_norm_;
  notes_.push_back(
      "what varies about the offset " + brief(variable_.offset().mean, 6) +
      " is too small to be computed to this tolerance, which so refers to the whole solution");
  variable_.refer_to_whole();
  return true;
}

template <typename Scalar>
void Evolution<Scalar>::advance_linear(Observer<Scalar> &observer) {
  const bool keeps_norm = is_homogeneous() && task().keeps_norm();
  if (strategy_.options.relative_to == RelativeTo::current && error_kind() != ErrorKind::none &&
      !keeps_norm && progress_.time < end_)
    survey_norms(observer);
  while (progress_.time < end_) {
    if (progress_.time >= window_.end)
      open_window(variation(progress_.time, y_).unknowns);
    integrator_.advance(task(), y_, progress_, observer);
    book_data_error();
    if (variable_.offset().mean != 0)
      whole_norm_ = std::max(whole_norm_, solution().norm(strategy_.options.norm));
  }
}

template <typename Scalar>
void Evolution<Scalar>::advance_nonlinear(NonlinearDriver<Scalar> &driver,
                                          Observer<Scalar> &observer) {
  const RunProgress first_progress = progress_;
  const Components start = solution().unknowns;
  while (progress_.time < end_) {
    if (progress_.time >= window_.end)
      open_window(variation(progress_.time, y_).unknowns);
    const std::optional<std::string> loss = driver.advance(task(), y_, progress_, observer);
    if (!loss) {
      book_data_error();
      continue;
    }
    progress_ = first_progress;
    booked_data_error_ = 0;
    sources_ = std::make_unique<Sources>(loads_, strategy_.options.tolerance, 0);
    open_window(start);
    observer.start_over(*loss);
  }
}

template <typename Scalar>
void Evolution<Scalar>::advance_windows(Observer<Scalar> &observer) {
  if (nonlinear_)
    advance_nonlinear(*nonlinear_, observer);
  else
    advance_linear(observer);
  if (error_kind() != ErrorKind::none)
    check_tolerance(progress_, strategy_.options);
}

template <typename Scalar>
Failure Evolution<Scalar>::explained(const Failure &failure) const {
  const Parameters &all = loads_.parameters();
  if (failure.status() == Status::not_dissipative && !all.matrices.allow_growth &&
      all.discretization == DiscretizationKind::matrices && !all.model.structure().oscillates())
    return {failure.status(),
            std::string(failure.what()) + ", or else set Matrices/Allow growth = true"};
  return variable_.growth().explained(failure);
}

template <typename Scalar>
void Evolution<Scalar>::advance(Observer<Scalar> &observer) {
  try {
    advance_windows(observer);
  } catch (const Failure &failure) {
    const bool too_strict =
        failure.status() == Status::tolerance_not_reached || failure.status() == Status::work_limit;
    if (!too_strict || !give_up_variation())
      throw explained(failure);
    advance_windows(observer);
  }
}

template class Evolution<double>;
template class Evolution<Complex>;

} // namespace resolvent
