#include "app/evolution.h"

#include "equations/make_operator.h"
#include "integrators/merge_signals.h"

namespace resolvent {
namespace {

/// Fits of dependent signals are independent by about their accuracy.
constexpr double merging_accuracy = 10 * time_fit_accuracy;

/// What all expressions of the fields do at all points alike.
Timeline common_timeline(const std::vector<Field> &fields, double run_length) {
  std::vector<Formula> formulas;
  for (const Field &field : fields)
    for (const Expression &expression : field.expressions())
      formulas.push_back(expression.formula());
  return {sum_of(formulas), Timeline::Scope::same_everywhere, run_length};
}

} // namespace

Strategy::Strategy(const Inputs &inputs)
    : method(inputs.parameters().solver.method),
      solve_accuracy(inputs.parameters().solver.linear_tolerance) {
  const Parameters::Solver &solver = inputs.parameters().solver;
  options.tolerance = solver.tolerance;
  options.shift = solver.shift;
  options.step = solver.step;
  options.dimension = solver.dimension;
  options.memory_limit = inputs.memory_limit();
  options.max_solves = std::lround(solver.most_solves);
}

Components initial_data(const Inputs &inputs, Discretization &space, const Constants &constants) {
  const Parameters &all = inputs.parameters();
  const bool wave = all.model.equation == Equation::wave;
  const std::array<Setting, 2> formulas{all.data.initial[0],
                                        wave ? all.data.initial_velocity : all.data.initial[1]};
  const std::array<Setting, 2> files{all.matrices.initial[0], wave ? all.matrices.initial_velocity
                                                                   : all.matrices.initial[1]};
  const Points nodes = space.nodes();
  Solution initial{space, all.model.equation, {}, {}};
  for (std::size_t k = 0; k < component_names(all.model.equation).size(); ++k) {
    const Field field(formulas[k], constants, Expression::Arguments::space_and_time,
                      space.materials());
    Vector<double> nodal;
    collectively(space.communicator(), [&] { nodal = field.at(nodes); });
    if (const std::optional<Vector<double>> from_file = inputs.matrix_vector(files[k]))
      nodal += *from_file;
    initial.unknowns.push_back(space.to_unknowns(nodal));
  }
  const double norm = initial.norm();
  if (!std::isfinite(norm))
    formulas[0].fail("the norm of the initial state overflows; scale the data down");
  if (wave && norm == 0 && space.pencil().well_depth() > 0 && initial.energy() < 0)
    all.model.reaction.fail("it makes the energy negative, so the wave would grow without bound; "
                            "write a negative part as a Nonlinearity");
  if (all.data.normalize && norm == 0)
    all.setting("Problem/Normalize")
        .fail("the initial state has norm 0; check that it is not zero at all nodes");
  for (Vector<double> &component : initial.unknowns)
    component /= all.data.normalize ? norm : 1;
  return initial.unknowns;
}

template <typename Scalar>
Evolution<Scalar>::Evolution(const Inputs &inputs, Discretization &space,
                             const Constants &constants, Strategy strategy, const Components &state,
                             const Ledger &ledger)
    : space_(space), equation_(inputs.parameters().model.equation),
      end_(inputs.parameters().time.end), strategy_(std::move(strategy)),
      op_(make_operator<Scalar>(equation_, space.pencil())),
      sources_(inputs, space, constants, strategy_.options.tolerance), method_{strategy_.method,
                                                                               "as requested"},
      ledger_(ledger) {
  const Parameters &all = inputs.parameters();
  // A resumed run may take half of what is left of the tolerance, if that is more than was planned.
  const double tolerance = strategy_.options.tolerance;
  const double used = ledger.carried_error > 0 ? ledger.carried_error / ledger.largest_norm : 0;
  if (used > tolerance && ledger.time < end_)
    all.setting("Solver/Tolerance")
        .fail("the checkpoint has an error bound of " + brief(used) +
              " already; set more than that, or start again without --resume");
  planned_share_ = std::max(default_share, (used / tolerance + 0.99) / 2);
  for (const Setting &part : all.data.nonlinearity)
    nonlinearity_.emplace_back(part, constants, Expression::Arguments::solution, space.materials());
  if (nonlinearity_[0].is_zero() && nonlinearity_[1].is_zero())
    nonlinearity_.clear();
  else
    volume_ = space.volume();
  if (is_nonlinear() && ledger.time < end_) {
    nonlinear_switches_ = common_timeline(nonlinearity_, end_);
    check_event_count(*nonlinear_switches_, all.data.nonlinearity[0], ledger.time, end_);
  }
  open_window(state);

  const Method method = strategy_.method;
  const Setting &key =
      all.setting(all.study.type == StudyType::work ? "Study/Methods" : "Solver/Method");
  const bool damped = op_->structure() == Structure::dissipative;
  if (is_nonlinear() && method != Method::automatic && method != Method::resolvent)
    key.fail(name_of(method) + " does not take a nonlinearity; use resolvent");
  if (method == Method::leapfrog && (equation_ != Equation::wave || damped))
    key.fail("leapfrog needs a wave equation without damping or absorption; use resolvent");
  if (method == Method::chebyshev &&
      (damped || sources_.depends_on_time() || !window_.sources.empty()))
    key.fail("chebyshev takes no sources, damping, absorption or convection; use resolvent");
  if (is_nonlinear())
    method_ = {Method::resolvent, "in an exponential Runge-Kutta method of order 4"};
  else if (method == Method::automatic && sources_.depends_on_time())
    method_ = {Method::resolvent, "the problem has sources"};
  else if (method == Method::automatic && ledger_.time < end_)
    method_ = choose_method(task(), y_, ledger_.time);
  else if (method == Method::automatic)
    method_ = {Method::resolvent, "no time is left to advance"};
}

template <typename Scalar>
ErrorKind Evolution<Scalar>::error_kind() const {
  if (is_classical(method_.method) || is_nonlinear())
    return strategy_.options.step > 0 ? ErrorKind::none : ErrorKind::estimate;
  return sources_.depends_on_time() ? ErrorKind::estimate : ErrorKind::bound;
}

template <typename Scalar>
void Evolution<Scalar>::open_window(Components unknowns) {
  const double begin = window_begin_ = ledger_.time;
  // A run with no time left still needs the lifts at its beginning.
  const double end = end_ > begin ? end_ : begin > 0 ? begin * (1 + 1e-6) : 1e-6;
  window_ = sources_.window(begin, end_of_smooth_nonlinearity(begin, end),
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
  y_ = to_state<Scalar>(unknowns);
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
}

template <typename Scalar>
double Evolution<Scalar>::end_of_smooth_nonlinearity(double begin, double end) {
  if (!nonlinear_switches_)
    return end;
  if (nonlinear_span_.end <= begin)
    nonlinear_span_ = nonlinear_switches_->first_span(begin, end);
  return nonlinear_span_.end;
}

template <typename Scalar>
Solution Evolution<Scalar>::solution(double time, const Vector<Scalar> &y) const {
  return before_jump_ && time == window_begin_ ? *before_jump_ : lifted(time, y);
}

template <typename Scalar>
Solution Evolution<Scalar>::lifted(double time, const Vector<Scalar> &y) const {
  Solution whole{space_, equation_, to_components(equation_, y), {}};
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
  if (equation_ == Equation::wave)
    return to_state<Scalar>({0 * load, factor.real() * load});
  if (equation_ == Equation::heat)
    return to_state<Scalar>({factor.real() * load});
  return to_state<Scalar>({factor.real() * load, factor.imag() * load});
}

template <typename Scalar>
Vector<Scalar> Evolution<Scalar>::nonlinear_load(double time, In<Scalar> y) const {
  const NodalFields fields = lifted(time, y).fields();
  // At a switch, the branch of this window counts.
  time = std::clamp(time, nonlinear_span_.first, nonlinear_span_.last);
  const Vector<double> u = volume_.evaluate(fields.values.front());
  const Vector<double> second =
      equation_ == Equation::heat ? 0 * u : volume_.evaluate(fields.values.back());
  Vector<Scalar> load = Vector<Scalar>::Zero(y.size());
  Vector<double> values(u.size());
  for (const int part : {0, 1}) {
    if (nonlinearity_[part].is_zero())
      continue;
    for (Index i = 0; i < values.size(); ++i) {
      const Expression *formula = nonlinearity_[part].expression(volume_.points.region(i));
      values[i] =
          formula == nullptr ? 0 : (*formula)(volume_.points.locations[i], time, u[i], second[i]);
    }
    load += weighted(space_.to_load(volume_.integrate(values)), Complex(1 - part, part));
  }
  return load;
}

template <typename Scalar>
Task<Scalar> Evolution<Scalar>::task() const {
  Task<Scalar> task(*op_, window_.end);
  task.final_end = end_;
  task.options = strategy_.options;
  task.planned_share = planned_share_;
  task.solve_accuracy = strategy_.solve_accuracy;
  task.affordable_rate = method_.affordable_rate;
  task.start_frequencies = method_.frequencies;
  task.outputs = strategy_.outputs;
  task.samples = strategy_.samples;
  task.forcing = forcing_;
  if (!window_.lifts.empty())
    task.solution_norm = [this](double time, In<Scalar> y) { return lifted(time, y).norm(); };
  return task;
}

/// The data's relative error is taken for that of the solution which it drives.
template <typename Scalar>
void Evolution<Scalar>::book_data_error() {
  const double relative = sources_.depends_on_time() ? sources_.accuracy() + merging_error_ : 0;
  const double more = std::max(relative * ledger_.largest_norm - booked_data_error_, 0.0);
  booked_data_error_ += more;
  ledger_.carried_error += more;
  ledger_.largest_error += more;
}

template <typename Scalar>
void Evolution<Scalar>::advance(Observer<Scalar> &observer) {
  while (ledger_.time < end_) {
    if (ledger_.time >= window_.end)
      open_window(solution().unknowns);
    if (is_nonlinear())
      integrate_semilinear<Scalar>(
          task(), [this](double time, In<Scalar> y) { return nonlinear_load(time, y); }, y_,
          ledger_, observer);
    else if (integrate(task(), method_.method, y_, ledger_, observer) == Ending::too_dear)
      method_ = {Method::chebyshev,
                 "the resolvent method needed more solves than expected, and handed over at t = " +
                     brief(ledger_.time)};
    book_data_error();
  }
  if (error_kind() != ErrorKind::none)
    check_tolerance(ledger_, strategy_.options);
}

template class Evolution<double>;
template class Evolution<Complex>;

} // namespace resolvent
