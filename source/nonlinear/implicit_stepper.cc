#include "nonlinear/implicit_stepper.h"

#include "integrators/task.h"
#include "nonlinear/implicit_equation.h"

namespace resolvent {
namespace {

constexpr int most_newton_iterations = 12;
constexpr int slow_newton_iterations = 5;
/// The part of a step's share of the accuracy that the iteration may leave.
constexpr double part_of_iteration = 0.03;

class ImplicitStepper : public Stepper {
public:
  ImplicitStepper(const ChangingSystem &system, Method method, StepperSetting setting,
                  SolverCounts &counts)
      : system_(system), equation_(system, counts), op_(equation_.op()),
        setting_(std::move(setting)), is_midpoint_(method == Method::crank_nicolson),
        regular_(setting_.options.step > 0
                     ? setting_.options.step
                     : setting_.span * std::pow(setting_.accuracy, is_midpoint_ ? 0.5 : 1)) {
    check_work(setting_.span / regular_, setting_.options);
  }

  void start(double time, const State &state) override {
    set_step(time, time);
    ends_ = state.replicate(1, 2);
    slope_ = 0 * state;
    op_.freeze(time, state);
  }

  void step(double latest, double /*longest*/) override {
    const State before = ends_.rightCols(slope_.cols());
    // Equal steps up to the limit keep their matrix.
    const double left = latest - end();
    double length = setting_.options.step > 0 ? step_end(0, regular_, left)
                                              : left / std::ceil(left / regular_ - 1e-6);
    for (int iterations = 0; iterations == 0;) {
      iterations = solve_stage(before, is_midpoint_ ? length / 2 : length);
      if ((iterations == 0 || iterations > slow_newton_iterations) && !op_.is_fresh(end())) {
        op_.freeze(end(), before);
        op_.renew_solver();
      } else if (iterations == 0) {
        length /= 2;
        check_length(length, setting_.span, system_);
      }
    }
    ends_ << before, before + length * slope_;
    set_step(end(), length == left ? latest : end() + length);
  }

  Eigen::Ref<const Matrix<double>> vectors() const override { return ends_; }
  Matrix<double> coordinates(double time) const override {
    const double part = time >= end() ? 1 : (time - begin()) / (end() - begin());
    const Index n = slope_.cols();
    Matrix<double> weights(2 * n, n);
    weights << (1 - part) * Matrix<double>::Identity(n, n), part * Matrix<double>::Identity(n, n);
    return weights;
  }

private:
  /// Finds the slope of a step of implicit Euler. Returns the iterations, or 0 if they fail.
  int solve_stage(const State &before, double h) {
    const Communicator &ranks = system_.pencil.communicator();
    const auto size = [&](const State &state) { return std::sqrt(ranks.sum(state.squaredNorm())); };
    op_.set_shift(h);
    State slope = slope_;

    const double level =
        std::max(part_of_iteration * setting_.accuracy * h / setting_.span, 16 * epsilon);
    double last_change = infinity;
    for (int iteration = 1; iteration <= most_newton_iterations; ++iteration) {
      setting_.poll();
      const State defect = equation_.defect(end() + h, before + h * slope, slope);
      if (ranks.any(!(defect.array().abs() < 1e100).all()))
        break;
      const State change = equation_.correction(defect);
      slope += change;
      const double moved = h * size(change);
      const double norm = size(before + h * slope);
      const double contraction = iteration == 1 ? 0.5 : std::min(moved / last_change, 0.9);
      if (moved * contraction / (1 - contraction) <= level * norm ||
          (iteration > 1 && contraction > 0.5 && moved < rounding_of_change * norm)) {
        slope_ = slope;
        return iteration;
      }
      if (iteration > 2 && moved > last_change)
        break;
      last_change = moved;
    }
    slope_.setZero();
    return 0;
  }

  const ChangingSystem &system_;
  ImplicitEquation equation_;
  FrozenOperator &op_;
  StepperSetting setting_;
  bool is_midpoint_;
  double regular_;
  /// The states at both ends of the last step, side by side.
  Matrix<double> ends_;
  State slope_;
};

} // namespace

std::unique_ptr<Stepper> make_implicit_stepper(const ChangingSystem &system, Method method,
                                               StepperSetting setting, SolverCounts &counts) {
  return std::make_unique<ImplicitStepper>(system, method, std::move(setting), counts);
}

} // namespace resolvent
