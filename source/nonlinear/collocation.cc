#include "nonlinear/collocation.h"

#include "integrators/task.h"
#include "nonlinear/collocation_step.h"

#include <Eigen/QR>
#include <Eigen/SVD>

namespace resolvent {
namespace {

// Set by trial on tests/support/nonlinear_problem.py. They change the cost of a run, and not what
// its error is held to.

/// What a step's highest term may be, over the accuracy. The step's error is far less than that.
constexpr double part_of_term = 1.5;
/// The errors of the iteration and of the basis add up, so a step has its share of this part.
constexpr double part_of_rest = 0.3;
constexpr double finest_level = 8 * epsilon;
/// While the iteration still moves the nodes, the basis need only be so much more accurate.
constexpr double part_of_change = 0.03;

constexpr double first_step = 0.1;
/// The usual safety factor and limits of a controller of the step.
constexpr double step_safety = 0.85;
constexpr double most_shrinking = 0.2;
constexpr double most_growth = 4;
constexpr double after_failure = 0.3;
constexpr double after_stale_failure = 0.6;
/// Iterations in a step: what a fresh tangent takes, what lets steps grow freely, what may shorten
/// them, and the limit.
constexpr int usual_iterations = 3;
constexpr int quick_iterations = 5;
constexpr int slow_iterations = 8;
/// The steps grow until an iteration shrinks the change to this part.
constexpr double aimed_contraction = 0.25;
constexpr double diverging = 0.8;
/// And until their solves would fill this part of a basis.
constexpr double aimed_fullness = 0.6;
constexpr int most_iterations = 16;
/// A new tangent costs about so many iterations, and a new solver is due after so many solves.
constexpr int cost_of_tangent = 5;
constexpr Index many_solves = 24;
/// The step over the shift, and the factors by which a shift may be off before it is replaced.
constexpr double shifts_in_step = 4;
constexpr double slack_of_decay = 16;
constexpr double slack_of_oscillation = 4;
constexpr double shift_ahead = 2;
/// A step of Radau's method: its solves, which come with as much other work, and the angle by which
/// a mode of the size of the accuracy may turn. So many vectors of a basis cost as much as a solve.
constexpr Index solves_without_basis = 40;
constexpr double largest_turn = 3;
constexpr double vectors_in_solve = 20;
/// A basis is thinned from this dimension on. Each step weighs the states before it by a part, and
/// directions stay while they weigh another part of the level.
constexpr Index small_basis = 24;
constexpr double forgetting = 0.25;
constexpr double worth_keeping = 0.03;

class Collocation : public Stepper {
public:
  Collocation(FrozenOperator &op, StepperSetting setting)
      : op_(op), system_(op.system()), setting_(std::move(setting)), basis_(op),
        length_(is_fixed() ? setting_.options.step : first_step * setting_.span) {}

  void start(double time, const State &state) override {
    set_step(time, time);
    last_.reset();
    fixed_end_ = time;

    basis_.refresh();
    state_.resize(0, state.cols());
    for (Index k = 0; k < state.cols(); ++k) {
      const Vector<double> coordinates = basis_.add(state.col(k));
      state_ = padded(state_, coordinates.size());
      state_.col(k) = coordinates;
    }
  }

  void step(double latest, double longest) override {
    if (is_fixed() && fixed_end_ <= end())
      fixed_end_ = step_end(end(), setting_.options.step, latest);
    latest = is_fixed() ? fixed_end_ : latest;
    if (extra_iterations_ >= cost_of_tangent)
      renew_tangent();
    thin_basis();
    while (true) {
      if (expensive_attempts_ >= 2)
        throw NoLastingBasis{length_without_basis_};
      check_length(length_, setting_.span, system_);
      const double wanted = std::min(length_, resolvable(longest));
      const double left = latest - end();
      if (attempt(left <= 1.1 * wanted ? latest : end() + std::min(wanted, left / 2)))
        return;
    }
  }

  Eigen::Ref<const Matrix<double>> vectors() const override { return basis_.vectors(); }
  Matrix<double> coordinates(double time) const override {
    return time >= end() ? state_ : last_->state(time);
  }

private:
  bool is_fixed() const { return setting_.options.step > 0; }

  /// Returns whether that has changed anything.
  bool renew_tangent() {
    extra_iterations_ = 0;
    if (op_.is_fresh(end()))
      return false;
    op_.freeze(end(), state(end()));
    return true;
  }

  Matrix<double> guess(double length) {
    if (basis_.refresh())
      last_.reset();
    if (last_ && !system_.structure.oscillates())
      return last_->extrapolated(length);
    const State now = state(end());
    const Matrix<double> load =
        op_.remainder(end(), now, system_.needs_rate ? State(0 * now) : State());
    return load.array().isFinite().select(load, 0).replicate(1, radau::nodes);
  }

  /// A basis that fills the space stays, and so does its flow until the tangent changes.
  std::shared_ptr<const ProjectedFlow> lasting_flow() const {
    return last_ && basis_.fills_space() && last_->flow()->dimension() == basis_.dimension()
               ? last_->flow()
               : nullptr;
  }

  void choose_shift(double length) {
    const Options &options = setting_.options;
    if (options.shift > 0)
      return op_.set_shift((is_fixed() ? options.step : setting_.span) / options.shift);
    const bool oscillates = system_.structure.oscillates();
    const double best = 1 / std::max(shifts_in_step / length, oscillates ? band_ / 2 : 0);
    const double slack = oscillates ? slack_of_oscillation : slack_of_decay;
    // The steps of heat mostly go on growing.
    if (op_.shift() < best / slack)
      op_.set_shift(oscillates || is_fixed() ? best : shift_ahead * best);
    else if (op_.shift() > best * slack)
      op_.set_shift(best);
  }

  double reference(const CollocationStep &step) const {
    const bool is_current = setting_.options.relative_to == RelativeTo::current;
    return std::max({is_current ? 0 : largest_norm_, setting_.known_norm(), step.largest_norm()});
  }

  /// The part of the reference norm that the iteration and the basis may each miss.
  double relative_level(double length) const {
    return std::max(part_of_rest * setting_.accuracy *
                        share_of_step(length, setting_, system_.structure),
                    finest_level);
  }

  double excess_in_time(const CollocationStep &step) const {
    const double error = is_fixed() ? 0 : step.error_in_time();
    return error == 0 ? 0 : error / (part_of_term * setting_.accuracy * reference(step));
  }

  /// Returns the iterations, or 0 if they do not converge. They end early if the step is too long.
  int converge(CollocationStep &step, double level) {
    double last_change = infinity;
    contraction_ = 0;
    for (int iteration = 1; iteration <= (is_fixed() ? 4 : 1) * most_iterations; ++iteration) {
      setting_.poll();
      if (!step.iterate())
        return 0;
      const double ratio = step.change() / last_change;
      contraction_ += iteration == 1 ? 0 : (ratio - contraction_) / std::min(iteration - 1, 2);
      const double expected = iteration == 1 ? 0.5 : std::clamp(ratio, 0.05, 0.9);
      const double norm = reference(step);
      step.enrich(std::max(level * norm, part_of_change * step.change()));
      last_change = step.change();
      if (!std::isfinite(last_change) || !(step.is_resolved() || is_fixed()))
        return 0;
      if (last_change * expected / (1 - expected) <= level * norm ||
          (ratio > 0.5 && last_change < rounding_of_change * norm))
        return iteration;
      if (iteration > 1 && ratio < 0.5 && last_change < 0.1 * norm && excess_in_time(step) > 4)
        return iteration;
      if (iteration > 2 && contraction_ > diverging)
        return 0;
    }
    return 0;
  }

  void weigh_basis(const CollocationStep &step, double length) {
    // If a step needs a good part of a small space, all of it is the cheapest basis.
    const long size = basis_.total_size();
    keeps_all_ = keeps_all_ || (size <= small_space && 5 * step.solves() > size);
    if (!setting_.may_resign || size <= small_space || step.solves() < solves_without_basis) {
      expensive_attempts_ = 0;
      return;
    }
    // The larger a mode, the less it may turn in a step of Radau's method.
    double rate = 1 / length;
    for (const double amplitude : {1, 100, 10000})
      rate = std::max(rate, step.band(amplitude * setting_.accuracy * reference(step)) *
                                std::pow(amplitude, 1.0 / 6) / largest_turn);
    const auto n = static_cast<double>(basis_.dimension());
    const double cost = static_cast<double>(step.solves()) *
                        (1 + n / vectors_in_solve + n * n / (4 * static_cast<double>(size)));
    const double reach = step.is_resolved() ? length : after_failure * length;
    expensive_attempts_ =
        cost > 2 * solves_without_basis * rate * reach ? expensive_attempts_ + 1 : 0;
    length_without_basis_ = 1 / rate;
  }

  bool attempt(double finish) {
    const double length = finish - end();
    choose_shift(length);
    Matrix<double> loads = guess(length);
    auto step = std::make_unique<CollocationStep>(op_, basis_, setting_, end(), finish, state_,
                                                  std::move(loads), lasting_flow());
    const double level = relative_level(length);
    const int iterations = converge(*step, level);
    state_ = padded(state_, basis_.dimension());
    weigh_basis(*step, length);
    if (step->solves() > many_solves)
      op_.renew_solver();
    double excess = iterations > 0 ? excess_in_time(*step) : infinity;
    if (excess <= 1 && !is_fixed())
      excess = std::fmax(excess, step->error_at_start() / (setting_.accuracy * reference(*step)));
    if (!std::isfinite(excess)) {
      last_.reset();
      thin_basis(true);
      const bool is_renewed = step->is_resolved() && renew_tangent();
      if (!is_renewed || !is_fixed())
        length_ = (is_renewed ? after_stale_failure : after_failure) * length;
      return false;
    }
    // A step that is too long still shows the size of what is coming.
    largest_norm_ = std::max(largest_norm_, (excess > 1 ? 0.1 : 1) * step->largest_norm());
    extra_iterations_ += std::max(iterations - usual_iterations, 0);
    const double for_iteration =
        iterations <= quick_iterations || is_fixed()
            ? most_growth
            : std::clamp(aimed_contraction / contraction_, iterations >= slow_iterations ? 0.7 : 1,
                         most_growth);
    const double for_basis =
        is_fixed() || keeps_all_ ? most_growth : std::max(aimed_fullness / step->fullness(), 1.0);
    const double factor = std::clamp(step_safety * std::pow(excess, -1.0 / radau::nodes),
                                     most_shrinking, std::min(for_iteration, for_basis));
    // A step that was cut short says nothing against a longer one.
    length_ = factor < 1 ? factor * length : std::max(factor * length, length_);

    if (excess > 1)
      return false;
    set_step(end(), finish);
    if (system_.structure.is_complex())
      step->balance_norm();
    state_ = step->end_state(level * reference(*step));
    band_ = step->band(std::sqrt(level) * reference(*step));
    if (!keeps_all_)
      remember(step->states(), level);
    last_ = std::move(step);
    return true;
  }

  /// Each component counts by its own size, and the level as 1.
  void remember(const std::vector<State> &states, double level) {
    const Index n = basis_.dimension();
    const Index components = state_.cols();
    Eigen::RowVectorXd sizes = Eigen::RowVectorXd::Constant(components, 1e-300);
    for (const State &state : states)
      sizes = sizes.cwiseMax(state.colwise().stableNorm());
    if (system_.structure.is_complex())
      sizes.setConstant(sizes.maxCoeff());
    Matrix<double> all(n, memory_.cols() + components * count(states));
    all.leftCols(memory_.cols()) = forgetting * padded(memory_, n);
    for (Index i = 0; i < count(states); ++i)
      all.middleCols(memory_.cols() + i * components, components) =
          states[i].array().rowwise() / sizes.array() / level;
    memory_.resize(n, 0);
    if (n == 0)
      return;
    const Eigen::JacobiSVD<Matrix<double>> svd(all, Eigen::ComputeThinU);
    const Index kept = (svd.singularValues().array() > worth_keeping).count();
    memory_ = svd.matrixU().leftCols(kept) * svd.singularValues().head(kept).asDiagonal();
  }

  void thin_basis(bool at_once = false) {
    const Index n = basis_.dimension();
    const Index needed = state_.cols() + memory_.cols();
    if (keeps_all_ || n <= std::max(small_basis, at_once ? needed : needed + needed / 2))
      return;
    Matrix<double> both(n, needed);
    both << state_, padded(memory_, n);
    const Matrix<double> q = Eigen::HouseholderQR<Matrix<double>>(both).householderQ() *
                             Matrix<double>::Identity(n, needed);
    basis_.keep(q);
    state_ = q.transpose() * state_;
    memory_ = q.transpose() * both.rightCols(memory_.cols());
  }

  FrozenOperator &op_;
  const ChangingSystem &system_;
  StepperSetting setting_;
  LastingBasis basis_;
  /// This is the state at the end of the last step.
  State state_;
  std::unique_ptr<CollocationStep> last_;
  /// The principal directions of the last steps' states, each with its weight for a length.
  Matrix<double> memory_;
  double length_;
  /// Where the present one of the options' steps ends, which is cut up only if it must be.
  double fixed_end_ = 0;
  double largest_norm_ = 0;
  double band_ = 0;
  /// The mean factor of the last step's iterations.
  double contraction_ = 0;
  /// Since the last tangent.
  int extra_iterations_ = 0;
  bool keeps_all_ = false;
  /// So many attempts in a row would have been cheaper without a basis.
  int expensive_attempts_ = 0;
  double length_without_basis_ = 0;
};

} // namespace

std::unique_ptr<Stepper> make_collocation(FrozenOperator &op, StepperSetting setting) {
  return std::make_unique<Collocation>(op, std::move(setting));
}

} // namespace resolvent
