#include "nonlinear/radau_stepper.h"

#include "nonlinear/implicit_equation.h"
#include "nonlinear/radau_nodes.h"

namespace resolvent {
namespace {

using radau::combined;
using radau::nodes;
using radau::Square;

// Newton's matrix has T = γ Q (I + L) Q⁻¹ in place of the method's A, so that one solver serves all
// nodes. These minimise the powers of z (I - zT)⁻¹ (A - T) along the imaginary axis: an iteration
// shrinks the error of a mode by 0.06 |z|, and at worst by 0.35. They do not enter the result.
constexpr double shift_in_step = 0.1398;
const Square rotation{{0.997407, -0.056296, 0.042337, -0.012382, -0.008021},
                      {0.053154, 0.994916, 0.068677, -0.032406, 0.039372},
                      {-0.034729, -0.041761, 0.884709, 0.458580, -0.063595},
                      {0.031724, 0.033134, -0.382436, 0.805646, 0.450081},
                      {-0.011890, -0.064274, 0.254015, -0.373411, 0.889813}};
const Square coupling{{0, 0, 0, 0, 0},
                      {0.963341, 0, 0, 0, 0},
                      {1.253029, 1.890664, 0, 0, 0},
                      {0.337354, 1.358894, 1.619013, 0, 0},
                      {1.559250, 2.850156, 2.694756, 3.059887, 0}};

/// The estimate of a mode is 1e-5 z⁶, and a step damps it by 2e-9 z¹⁰. So that N steps lose no mode
/// above the accuracy, the estimate must fall as this power of N.
constexpr double power_of_steps = -0.6;
constexpr double part_of_estimate = 4;
constexpr double largest_part = 0.5;
/// The part of a step's share of the accuracy that the iteration may leave.
constexpr double part_of_newton = 0.3;
constexpr int most_sweeps = 30;
/// More suggest a new tangent.
constexpr int usual_sweeps = 14;
/// A new length needs a new solver, unless it is within this factor.
constexpr double slack_of_length = 1.15;
constexpr double safety_of_length = 0.85;

class RadauStepper : public Stepper {
public:
  RadauStepper(const ChangingSystem &system, StepperSetting setting, double length,
               SolverCounts &counts)
      : system_(system), equation_(system, counts), setting_(std::move(setting)), length_(length) {
    for (Index i = 0; i < nodes; ++i)
      to_nodes_.col(i) = radau::integral_to(radau::places[i]);
  }

  void start(double time, const State &state) override {
    set_step(time, time);
    vectors_.setZero(state.rows(), 2 * (1 + nodes));
    vectors_.leftCols(2) = state;
    equation_.op().freeze(time, state);
  }

  void step(double latest, double longest) override {
    const State before = state(end());
    largest_norm_ = std::max(
        norm(before), setting_.options.relative_to == RelativeTo::current ? 0 : largest_norm_);
    for (bool is_done = false; !is_done;) {
      check_length(length_, setting_.span, system_);
      // Equal steps up to a near limit keep their solver.
      const double left = latest - end();
      const double steps = std::ceil(left / std::min(length_, resolvable(longest)) - 1e-6);
      is_done = attempt(before, steps <= 1 ? latest : end() + left / steps);
    }
  }

  /// The state at the start, and its rates at the nodes.
  Eigen::Ref<const Matrix<double>> vectors() const override { return vectors_; }
  Matrix<double> coordinates(double time) const override {
    const double length = end() - begin();
    Vector<double> weights(1 + nodes);
    weights << 1, length * radau::integral_to(time >= end() ? 1 : (time - begin()) / length);
    Matrix<double> both(2 * (1 + nodes), 2);
    for (Index i = 0; i <= nodes; ++i)
      both.middleRows(2 * i, 2) = weights[i] * Eigen::Matrix2d::Identity();
    return both;
  }

private:
  double norm(const State &state) const {
    Pencil &pencil = system_.pencil;
    Vector<double> image(state.rows());
    const bool is_wave = system_.structure.has_velocity();
    const bool in_energy = is_wave && setting_.options.norm != Norm::l2;
    in_energy ? pencil.apply_stiffness(state.col(0), image)
              : pencil.apply_mass(state.col(0), image);
    double square = state.col(0).dot(image);
    if (in_energy || !is_wave) {
      pencil.apply_mass(state.col(1), image);
      square += state.col(1).dot(image);
    }
    return std::sqrt(std::abs(pencil.communicator().sum(square)));
  }

  /// One iteration's change of the rates.
  Matrix<double> sweep(Matrix<double> defects) {
    defects = combined(defects, rotation.inverse().transpose());
    Matrix<double> changes(defects.rows(), defects.cols());
    for (Index i = 0; i < nodes; ++i) {
      changes.middleCols(2 * i, 2) = equation_.correction(defects.middleCols(2 * i, 2));
      // The solve gives hJ times its result for nothing.
      const State pushed =
          equation_.weighed(changes.middleCols(2 * i, 2)) - defects.middleCols(2 * i, 2);
      for (Index later = i + 1; later < nodes; ++later)
        defects.middleCols(2 * later, 2) += coupling(later, i) * pushed;
    }
    return combined(changes, rotation.transpose());
  }

  /// Returns the iterations, or 0 if they fail. `reference` rises with the solution.
  int converge(const State &before, double finish, Matrix<double> &rates, double &reference) {
    const double length = finish - end();
    const double level = part_of_newton * setting_.accuracy * length_ / setting_.span;
    double last_change = infinity;
    for (int iteration = 1; iteration <= most_sweeps; ++iteration) {
      const Matrix<double> states =
          before.replicate(1, nodes) + combined(rates, length * to_nodes_);
      Matrix<double> defects(rates.rows(), rates.cols());
      for (Index i = 0; i < nodes; ++i)
        defects.middleCols(2 * i, 2) =
            equation_.defect(i + 1 == nodes ? finish : end() + radau::places[i] * length,
                             states.middleCols(2 * i, 2), rates.middleCols(2 * i, 2));
      if (system_.pencil.communicator().any(!(defects.array().abs() < 1e100).all()))
        return 0;
      const Matrix<double> changes = sweep(std::move(defects));
      rates += changes;
      const Matrix<double> moves = combined(changes, length * to_nodes_(Eigen::all, {2, 4}));
      const double change = std::hypot(norm(moves.leftCols(2)), norm(moves.rightCols(2)));
      if (iteration <= 2)
        reference = std::max(
            {largest_norm_, setting_.known_norm(), norm(states.rightCols(2) + moves.rightCols(2))});
      const double ratio = iteration == 1 ? 0.5 : std::clamp(change / last_change, 0.1, 0.9);
      if (change * ratio / (1 - ratio) <= std::max(level, epsilon) * reference ||
          (ratio > 0.7 && change < rounding_of_change * reference))
        return iteration;
      if (iteration > 3 && !(change < last_change))
        return 0;
      last_change = change;
    }
    return 0;
  }

  bool attempt(const State &before, double finish) {
    setting_.poll();
    FrozenOperator &op = equation_.op();
    const double length = finish - end();
    if (const double h = shift_in_step * length;
        std::max(h / op.shift(), op.shift() / h) > slack_of_length)
      op.set_shift(h);
    Matrix<double> rates =
        radau::extrapolated(vectors_.rightCols(2 * nodes), length / (end() - begin()));
    double reference = 0;
    const int iterations = converge(before, finish, rates, reference);
    if ((iterations == 0 || iterations > usual_sweeps) && !op.is_fresh(end())) {
      op.freeze(end(), before);
      op.renew_solver();
    }
    if (iterations == 0) {
      length_ = length / 2;
      return false;
    }
    // The polynomial's defect is largest at the start.
    const double x = radau::just_after_start;
    const State defect = equation_.defect(end() + x * length,
                                          before + combined(rates, length * radau::integral_to(x)),
                                          combined(rates, radau::value_at(x)));
    const double error = op.shift() * norm(equation_.correction(defect));
    const double part =
        std::min(part_of_estimate * std::pow(setting_.span / length, power_of_steps), largest_part);
    const double excess =
        error == 0
            ? 0
            : error / (std::max(part * setting_.accuracy, rounding_of_change / 100) * reference);
    const double best =
        length * std::clamp(safety_of_length * std::pow(excess, -1.0 / 6), 0.2, 3.0);
    if (!(excess <= 1)) {
      length_ = std::fmin(best, 0.7 * length);
      return false;
    }
    if (best > slack_of_length * length_ && iterations <= usual_sweeps)
      length_ = best;
    vectors_ << before, rates;
    set_step(end(), finish);
    return true;
  }

  const ChangingSystem &system_;
  ImplicitEquation equation_;
  StepperSetting setting_;
  double length_;
  double largest_norm_ = 0;
  /// The transpose of the method's A.
  Square to_nodes_;
  Matrix<double> vectors_;
};

} // namespace

std::unique_ptr<Stepper> make_radau_stepper(const ChangingSystem &system, StepperSetting setting,
                                            double first_length, SolverCounts &counts) {
  return std::make_unique<RadauStepper>(system, std::move(setting), first_length, counts);
}

} // namespace resolvent
