#include "analysis/transient/evolution.h"

#include "equations/make_operator.h"
#include "integrators/signals/merge_signals.h"

#include <utility>

namespace resolvent {
namespace {

/// Fits of dependent signals are independent by about their accuracy.
constexpr double merging_accuracy = 10 * time_fit_accuracy;

} // namespace

Strategy::Strategy(const Problem &problem)
    : method(problem.parameters().solver.method),
      solve_accuracy(problem.parameters().solver.linear_tolerance) {
  const Parameters::Solver &solver = problem.parameters().solver;
  options.tolerance = solver.tolerance;
  options.norm = solver.norm;
  options.relative_to = solver.relative_to;
  options.shift = solver.shift;
  options.step = solver.step;
  options.dimension = solver.dimension;
  options.memory_limit = problem.memory_limit();
  options.max_solves = std::lround(solver.most_solves);
}

template <typename Scalar>
Evolution<Scalar>::Evolution(const Problem &problem, Discretization &space,
                             const Constants &constants, Strategy strategy, const Components &state,
                             const RunProgress &progress, const Evolution *parent)
    : problem_(problem), constants_(constants), space_(space),
      equation_(problem.parameters().model.equation), end_(problem.parameters().time.end),
      strategy_(std::move(strategy)), changing_(problem, space, constants),
      integrator_(strategy_.method), progress_(progress) {
  const Parameters &all = problem.parameters();
  notes_ = space.notes();
  if (is_nonlinear() && progress.time < end_)
    watch_changing_terms();

  take_out_offsets(state);
  op_ = parent != nullptr
            ? parent->op_
            : make_operator<Scalar>(equation_, lowered_pencil_ ? *lowered_pencil_ : space.pencil());
  try {
    measure_ = parent != nullptr ? parent->measure_
                                 : error_measure_for(*op_, strategy_.options.norm, end_);
  } catch (const Failure &failure) {
    all.setting("Solver/Norm").fail(failure.what());
  }
  adopt_progress();
  weigh_matrix_change();
  open_window(Solution{space, equation_, state, {}}.raised(-offset_.level).unknowns);
  check_method();
  if (offset_.mean != 0)
    whole_norm_ = solution().norm(strategy_.options.norm);
  if (!is_nonlinear())
    integrator_.prepare(task(), y_, progress_);
}

/// A resumed run may take half of what is left of the tolerance, if that is more than was planned.
template <typename Scalar>
void Evolution<Scalar>::adopt_progress() {
  if (growth_.rate() > 0) {
    const double horizon = std::exchange(progress_.horizon, end_);
    progress_.carried_error /= growth_.gain(horizon < infinity ? horizon : progress_.time);
  }
  if (end_ > progress_.horizon)
    progress_.carried_error *= end_ / std::exchange(progress_.horizon, end_);
  const double tolerance = strategy_.options.tolerance;
  const double used =
      progress_.carried_error > 0 ? progress_.carried_error / progress_.largest_norm : 0;
  if (used > tolerance && progress_.time < end_)
    problem_.parameters()
        .setting("Solver/Tolerance")
        .fail("the checkpoint has an error bound of " + brief(used) +
              " already; set more than that, or start again without --resume");
  planned_share_ = std::max(default_share, (used / tolerance + 0.99) / 2);
}

/// Matrices from files are made symmetric or singular within the rounding of their entries. What
/// that may change is part of the error, unless the entries are too rough to define the problem.
template <typename Scalar>
void Evolution<Scalar>::weigh_matrix_change() {
  const StiffnessChange change = space_.pencil().stiffness_change();
  const double exposure = 1 / structure_of(equation_).eigenvalue_for(end_);
  const double room = 0.05 * strategy_.options.tolerance;
  for (const double rate : {change.rounding_rate, change.rate})
    matrix_error_ += rate * exposure <= room / 2 ? rate * exposure : 0;
  // The potential's level is rounded where it is taken out, and in the phase.
  matrix_error_ += 4 * epsilon * std::abs(potential_.value) * end_;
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
  const Parameters &all = problem_.parameters();
  const Method method = strategy_.method;
  const Setting &key =
      all.setting(all.study.type == StudyType::work ? "Study/Methods" : "Solver/Method");
  if (is_nonlinear() && method != Method::automatic && method != Method::resolvent &&
      method != Method::implicit_euler && method != Method::crank_nicolson)
    key.fail(name_of(method) + " does not take a nonlinearity or a coefficient that changes; use "
                               "resolvent, crank-nicolson or implicit euler");
  if (method == Method::leapfrog && op_->as_second_order() == nullptr)
    key.fail("leapfrog needs a wave equation without damping or absorption; use resolvent");
}

template <typename Scalar>
MethodChoice Evolution<Scalar>::method() const {
  if (is_nonlinear() && !is_classical(strategy_.method))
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
  if (is_classical(strategy_.method) || is_nonlinear())
    return strategy_.options.step > 0 ? ErrorKind::none : ErrorKind::estimate;
  return sources_->depends_on_time() ? ErrorKind::estimate : ErrorKind::bound;
}

template <typename Scalar>
void Evolution<Scalar>::open_window(Components unknowns) {
  const double begin = window_begin_ = progress_.time;
  // A run with no time left still needs the lifts at its beginning.
  const double end = end_ > begin ? end_ : begin > 0 ? begin * (1 + 1e-6) : 1e-6;
  window_ = sources_->window(begin, end_of_smooth_nonlinearity(begin, end),
                             is_classical(strategy_.method) || is_nonlinear());
  before_jump_.reset();
  if (window_.jump) {
    before_jump_.emplace(Solution{space_, equation_, unknowns, {}});
    for (Index k = 0; k < count(unknowns); ++k)
      unknowns[k] += window_.jump->unknowns[k];
  }
  for (const Window::Lift &lift : window_.lifts)
    for (Index k = 0; k < count(unknowns); ++k)
      unknowns[k] -= lift.amplitudes[k](begin) * lift.unknowns;
  y_ = to_state<Scalar>(unknowns) / growth_.gain(begin);
  if constexpr (is_complex<Scalar>)
    y_ *= std::conj(phase(begin));
  if (window_.jump) {
    Components &prescribed = before_jump_->prescribed = lifted(begin, y_).prescribed;
    prescribed.resize(unknowns.size(), 0 * window_.jump->prescribed.front());
    for (Index k = 0; k < count(unknowns); ++k)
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
    term.amplitude = growth_.divided(term.amplitude, begin, window_.end);
}

template <typename Scalar>
Solution Evolution<Scalar>::solution(double time, const Vector<Scalar> &y) const {
  return offset_.level == 0 ? variation(time, y) : with_offset(variation(time, y));
}

template <typename Scalar>
void Evolution<Scalar>::complete(
    Matrix<Scalar> &values, const Times &times,
    const std::function<Vector<double>(const Vector<double> &)> &at_probes) const {
  const std::size_t components = space_.result_names().size();
  const auto add = [&](const Vector<double> &nodal,
                       const std::array<PiecewisePolynomial, 2> &amplitudes) {
    const Vector<double> seen = at_probes(nodal);
    for (Index j = 0; j < count(times); ++j) {
      Components lifted;
      for (std::size_t k = 0; k < components; ++k)
        lifted.emplace_back(amplitudes[k](times[j]) * seen);
      values.col(j) += to_state<Scalar>(lifted);
    }
  };
  for (const Window::Lift &lift : window_.lifts)
    add(space_.to_nodes(lift.unknowns) + lift.prescribed, lift.amplitudes);
  if (offset_.level != 0)
    add(Vector<double>::Constant(space_.nodes().size(), offset_.level),
        {PiecewisePolynomial::monomial(0), {}});
  for (Index j = 0; j < count(times); ++j)
    if constexpr (is_complex<Scalar>)
      values.col(j) *= phase(times[j]);
    else
      values.col(j) *= growth_.gain(times[j]);
}

template <typename Scalar>
Vector<double> Evolution<Scalar>::prescribed_rate(double time) const {
  Vector<double> rate = space_.to_nodes(Vector<double>::Zero(space_.pencil().size()));
  for (const Window::Lift &lift : window_.lifts) {
    const PiecewisePolynomial &amplitude = lift.amplitudes[structure_of(equation_).order - 1];
    rate += amplitude.restricted(time, std::nextafter(time, infinity)).derivative()(time) *
            lift.prescribed;
  }
  return rate;
}

template <typename Scalar>
Solution Evolution<Scalar>::variation(double time, const Vector<Scalar> &y) const {
  return before_jump_ && time == window_begin_ ? *before_jump_ : lifted(time, y);
}

template <typename Scalar>
Solution Evolution<Scalar>::lifted(double time, const Vector<Scalar> &y) const {
  Solution whole{space_, equation_, {}, {}};
  if constexpr (is_complex<Scalar>)
    whole.unknowns = to_components<Scalar>(equation_, phase(time) * y);
  else
    whole.unknowns = to_components(equation_, y);
  if (growth_.rate() > 0)
    whole.unknowns.front() *= growth_.gain(time);
  for (const Window::Lift &lift : window_.lifts) {
    whole.prescribed.resize(whole.unknowns.size(), Vector<double>::Zero(lift.prescribed.size()));
    for (Index k = 0; k < count(whole.unknowns); ++k) {
      whole.unknowns[k] += lift.amplitudes[k](time) * lift.unknowns;
      whole.prescribed[k] += lift.amplitudes[k](time) * lift.prescribed;
    }
  }
  return whole;
}

template <typename Scalar>
Vector<Scalar> Evolution<Scalar>::weighted(const Vector<double> &load, Complex factor) const {
  Components forcing =
      structure_of(equation_).as_forcing(load, factor / static_cast<double>(space_.copies()));
  pair_up(space_, forcing);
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
  if (!window_.lifts.empty() || offset_.mean != 0 || offset_.level != 0 || growth_.rate() > 0)
    task.solution_norm = [this](double time, In<Scalar> y) { return reference_norm(time, y); };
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
void Evolution<Scalar>::advance_windows(Observer<Scalar> &observer) {
  const bool keeps_norm = is_homogeneous() && task().keeps_norm();
  if (is_nonlinear())
    advance_nonlinear(observer);
  if (strategy_.options.relative_to == RelativeTo::current && error_kind() != ErrorKind::none &&
      !keeps_norm && progress_.time < end_)
    survey_norms(observer);
  while (progress_.time < end_) {
    if (progress_.time >= window_.end)
      open_window(variation(progress_.time, y_).unknowns);
    integrator_.advance(task(), y_, progress_, observer);
    book_data_error();
    if (offset_.mean != 0)
      whole_norm_ = std::max(whole_norm_, solution().norm(strategy_.options.norm));
  }
  if (error_kind() != ErrorKind::none)
    check_tolerance(progress_, strategy_.options);
}

template <typename Scalar>
Failure Evolution<Scalar>::explained(const Failure &failure) const {
  const Parameters &all = problem_.parameters();
  if (failure.status() == Status::not_dissipative && !all.matrices.allow_growth &&
      all.discretization == DiscretizationKind::matrices && !all.model.structure().oscillates())
    return {failure.status(),
            std::string(failure.what()) + ", or else set Matrices/Allow growth = true"};
  return growth_.explained(failure);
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
