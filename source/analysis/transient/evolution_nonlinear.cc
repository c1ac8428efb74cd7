// The Evolution of a problem whose terms depend on the solution, or whose operator changes.

#include "analysis/transient/evolution.h"

#include "nonlinear/checked_run.h"

namespace resolvent {
namespace {

/// A window ends early rather than have more cells of pulses.
constexpr std::size_t most_cells = 10000;

bool jumps_with_solution(const Formula &formula) {
  return std::any_of(formula.nodes().begin(), formula.nodes().end(), [](const Formula::Node &node) {
    const Operation is = node.operation;
    return (node.variables & (Formula::of_u | Formula::of_second)) != 0 &&
           ((is >= Operation::sign && is <= Operation::rint) ||
            (is >= Operation::less && is <= Operation::unequal));
  });
}

} // namespace

template <typename Scalar>
void Evolution<Scalar>::watch_changing_terms() {
  std::vector<Formula> formulas;
  for (const Field &field : changing_.fields()) {
    std::vector<Formula> own;
    for (const Expression &expression : field.expressions())
      own.push_back(expression.formula());
    Timeline timeline(sum_of(own), Timeline::Scope::same_everywhere, end_);
    check_event_count(timeline, field.setting(), progress_.time, end_);
    if (strategy_.options.step == 0 && std::any_of(own.begin(), own.end(), jumps_with_solution))
      notes_.push_back(
          field.setting().origin +
          " switches with the solution. If it jumps there, each point that "
          "crosses cuts the steps short; a steep tanh in place of the jump is far cheaper");
    formulas.insert(formulas.end(), own.begin(), own.end());
  }
  nonlinear_switches_.emplace(sum_of(formulas), Timeline::Scope::same_everywhere, end_);
}

template <typename Scalar>
double Evolution<Scalar>::end_of_smooth_nonlinearity(double begin, double end) {
  if (!nonlinear_switches_)
    return end;
  if (nonlinear_span_.end <= begin)
    nonlinear_span_ = nonlinear_switches_->spans(begin, end, 1, most_cells).front();
  return nonlinear_span_.end;
}

template <typename Scalar>
double Evolution<Scalar>::next_corner(double time) const {
  // A corner that rounding has left just ahead is not worth a step.
  time += 1e3 * time_resolution(time, end_);
  const std::vector<double> &marks = nonlinear_span_.marks;
  const auto mark = std::upper_bound(marks.begin(), marks.end(), time);
  double corner = mark == marks.end() ? infinity : *mark;
  const auto pass = [&](const PiecewisePolynomial &signal) {
    if (signal.pieces().size() < 2)
      return;
    if (const Index next = signal.piece_at(time) + 1; next < count(signal.pieces()))
      corner = std::min(corner, signal.pieces()[next].begin);
  };
  for (const Window::Source &source : window_.sources)
    pass(source.amplitude);
  return corner;
}

template <typename Scalar>
Components Evolution<Scalar>::nodal_solution(double time, const State &state) const {
  Components nodal;
  for (Index k = 0; k < state.cols(); ++k)
    nodal.push_back(space_.to_nodes(state.col(k)));
  for (Index j = 0; j < count(nodal_lifts_); ++j)
    for (Index k = 0; k < state.cols(); ++k)
      nodal[k] += window_.lifts[j].amplitudes[k](time) * nodal_lifts_[j];
  return nodal;
}

template <typename Scalar>
Matrix<double> Evolution<Scalar>::changing_load(double time, const State &state,
                                                const State &rate) const {
  Vector<double> nodal_rate = rate.cols() > 0 ? space_.to_nodes(rate.col(0)) : Vector<double>();
  // At a switch, the branch of this window counts.
  const double inside = std::clamp(time, nonlinear_span_.first, nonlinear_span_.last);
  for (Index j = 0; rate.cols() > 0 && j < count(nodal_lifts_); ++j) {
    const PiecewisePolynomial &amplitude = window_.lifts[j].amplitudes[0];
    nodal_rate += amplitude.restricted(time, std::nextafter(time, infinity)).derivative()(time) *
                  nodal_lifts_[j];
  }
  const Matrix<double> nodal = changing_.load(inside, nodal_solution(time, state), nodal_rate);
  Matrix<double> load(state.rows(), nodal.cols());
  for (Index k = 0; k < load.cols(); ++k)
    load.col(k) = space_.to_load(nodal.col(k));
  // At the end of a step, that of a signal's piece counts.
  const double before = std::max(time - time_resolution(time, end_), window_begin_);
  for (const Window::Source &source : window_.sources) {
    const Complex factor = source.factor * source.amplitude(before);
    load.col(0) += factor.real() * source.load;
    if (load.cols() == 2)
      load.col(1) += factor.imag() * source.load;
  }
  if (space_.copies() == 2) {
    Components parts{load.col(0) / 2, load.col(1) / 2};
    pair_up(space_, parts);
    load << parts[0], parts[1];
  }
  return load;
}

template <typename Scalar>
void Evolution<Scalar>::advance_nonlinear(Observer<Scalar> &observer) {
  CheckedRun<Scalar> run(
      {space_.pencil(), structure_of(equation_),
       [this](double time, const State &state, const State &rate) {
         return changing_load(time, state, rate);
       },
       [this](double time, const State &state) {
         return changing_.tangent(std::clamp(time, nonlinear_span_.first, nonlinear_span_.last),
                                  nodal_solution(time, state));
       },
       [this] { return changing_.complaint(); }, [this](double time) { return next_corner(time); },
       changing_.has(ChangingTerms::Kind::density)},
      strategy_.method, nonlinear_counts_);
  const RunProgress first_progress = progress_;
  const Components start = solution().unknowns;
  while (progress_.time < end_) {
    if (progress_.time >= window_.end)
      open_window(variation(progress_.time, y_).unknowns);
    nodal_lifts_.clear();
    for (const Window::Lift &lift : window_.lifts)
      nodal_lifts_.emplace_back(space_.to_nodes(lift.unknowns) + lift.prescribed);
    const std::optional<std::string> loss = run.advance(task(), y_, progress_, observer);
    if (!loss) {
      book_data_error();
      continue;
    }
    progress_ = first_progress;
    booked_data_error_ = 0;
    nonlinear_span_ = {};
    sources_.emplace(problem_, space_, constants_, strategy_.options.tolerance, 0);
    open_window(start);
    observer.start_over(*loss);
  }
}

template void Evolution<double>::watch_changing_terms();
template double Evolution<double>::end_of_smooth_nonlinearity(double, double);
template void Evolution<double>::advance_nonlinear(Observer<double> &);
template void Evolution<Complex>::watch_changing_terms();
template double Evolution<Complex>::end_of_smooth_nonlinearity(double, double);
template void Evolution<Complex>::advance_nonlinear(Observer<Complex> &);

} // namespace resolvent
