#include "analysis/transient/nonlinear_driver.h"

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
NonlinearDriver<Scalar>::NonlinearDriver(const LoadCase &loads, const Window &window, Method method,
                                         double begin)
    : system_(loads.system()), changing_(loads.changing_terms()), window_(window), method_(method),
      end_(loads.parameters().time.end) {
  if (begin >= end_)
    return;
  std::vector<Formula> formulas;
  for (const Field &field : changing_.fields()) {
    std::vector<Formula> own;
    for (const Expression &expression : field.expressions())
      own.push_back(expression.formula());
    Timeline timeline(sum_of(own), Timeline::Scope::same_everywhere, end_);
    check_event_count(timeline, field.setting(), begin, end_);
    formulas.insert(formulas.end(), own.begin(), own.end());
  }
  switches_.emplace(sum_of(formulas), Timeline::Scope::same_everywhere, end_);
}

template <typename Scalar>
std::vector<std::string> NonlinearDriver<Scalar>::notes_on_jumps() const {
  std::vector<std::string> notes;
  for (const Field &field : changing_.fields())
    if (std::any_of(
            field.expressions().begin(), field.expressions().end(),
            [](const Expression &expression) { return jumps_with_solution(expression.formula()); }))
      notes.push_back(field.setting().origin +
                      " switches with the solution. If it jumps there, each point that crosses "
                      "cuts the steps short; a steep tanh in place of the jump is far cheaper");
  return notes;
}

template <typename Scalar>
double NonlinearDriver<Scalar>::end_of_smooth_span(double begin, double end) {
  if (!switches_)
    return end;
  if (span_.end <= begin)
    span_ = switches_->spans(begin, end, 1, most_cells).front();
  return span_.end;
}

template <typename Scalar>
double NonlinearDriver<Scalar>::next_corner(double time) const {
  // A corner that rounding has left just ahead is not worth a step.
  time += 1e3 * time_resolution(time, end_);
  const std::vector<double> &marks = span_.marks;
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
Components NonlinearDriver<Scalar>::nodal_solution(double time, const State &state) const {
  Components nodal;
  for (Index k = 0; k < state.cols(); ++k)
    nodal.push_back(space_.to_nodes(state.col(k)));
  for (Index j = 0; j < count(nodal_lifts_); ++j)
    for (Index k = 0; k < state.cols(); ++k)
      nodal[k] += window_.lifts[j].amplitudes[k](time) * nodal_lifts_[j];
  return nodal;
}

template <typename Scalar>
Matrix<double> NonlinearDriver<Scalar>::changing_load(double time, const State &state,
                                                      const State &rate) const {
  Vector<double> nodal_rate = rate.cols() > 0 ? space_.to_nodes(rate.col(0)) : Vector<double>();
  // At a switch, the branch of this window counts.
  const double inside = std::clamp(time, span_.first, span_.last);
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
  const double before = std::max(time - time_resolution(time, end_), window_.begin);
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
ChangingSystem NonlinearDriver<Scalar>::changing_system() {
  return {system_.pencil(),
          system_.structure(),
          [this](double time, const State &state, const State &rate) {
            return changing_load(time, state, rate);
          },
          [this](double time, const State &state) {
            return changing_.tangent(std::clamp(time, span_.first, span_.last),
                                     nodal_solution(time, state));
          },
          [this] { return changing_.complaint(); },
          [this](double time) { return next_corner(time); },
          changing_.has(ChangingTerms::Kind::density)};
}

template <typename Scalar>
std::optional<std::string>
NonlinearDriver<Scalar>::advance(const Task<Scalar> &task, Vector<Scalar> &y, RunProgress &progress,
                                 Observer<Scalar> &observer) {
  if (!run_)
    run_.emplace(changing_system(), method_, counts_);
  nodal_lifts_.clear();
  for (const Window::Lift &lift : window_.lifts)
    nodal_lifts_.emplace_back(space_.to_nodes(lift.unknowns) + lift.prescribed);
  std::optional<std::string> loss = run_->advance(task, y, progress, observer);
  if (loss)
    span_ = {};
  return loss;
}

template class NonlinearDriver<double>;
template class NonlinearDriver<Complex>;

} // namespace resolvent
