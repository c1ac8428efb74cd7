#include "nonlinear/newton.h"

#include "nonlinear/frozen_operator.h"

namespace resolvent {
namespace {

constexpr int most_newton_steps = 80;
/// From a cold body, radiation's first correction is too large by many decades.
constexpr int most_halvings = 150;
constexpr std::size_t most_inner_steps = 40;
/// A preconditioner is renewed if it needs more.
constexpr std::size_t usual_inner_steps = 6;
constexpr double inner_accuracy = 1e-4;
constexpr double accuracy_of_solve = 1e-7;
/// Fluxes balance only as well as the equations are solved.
constexpr double goal = 1e-9;
/// So much of M, in units of the largest eigenvalue, holds a body that nothing else holds yet.
constexpr double least_shift = 1e-12;
/// A central difference steps by this part of the largest value.
constexpr double difference_step = 1e-6;

class Newton {
public:
  Newton(const ChangingSystem &system, double time, SolverCounts &counts)
      : system_(system), pencil_(system.pencil), time_(time), op_(system, counts),
        weights_(pencil_.mass_diagonal()),
        shift_(least_shift * std::max(pencil_.guess_largest_eigenvalue(), 1e-100)) {
    op_.set_shift(std::pow(shift_, -1.0 / system.structure.order));
  }

  double solve(double tolerance, Vector<double> &u) {
    double change = infinity;
    bool is_stale = true;
    for (int step = 0; step < most_newton_steps; ++step) {
      if (is_stale) {
        op_.freeze(time_, at_rest(u));
        op_.renew_solver();
      }
      const Vector<double> residual = preconditioned(load(u), u);
      const double merit = norm(residual);
      if (!std::isfinite(merit))
        break;
      if (merit == 0)
        return 0;
      const Vector<double> correction = newton_direction(u, residual);
      const double before = change;
      change = std::max(norm(correction), merit) / norm(u + correction);
      // Near rounding the corrections stop falling.
      if (change <= std::min(goal, tolerance) ||
          (change <= 0.01 * tolerance && change > before / 2)) {
        u += correction;
        return change;
      }
      const double part = line_search(u, correction, merit);
      if (part == 0 && change <= tolerance)
        return change;
      if (part == 0 && is_stale)
        break;
      u += part * correction;
      is_stale = part < 1 || inner_steps_ > usual_inner_steps;
    }
    const std::string complaint = system_.complaint();
    throw Failure(Status::tolerance_not_reached,
                  "Newton's method finds no steady state" +
                      (complaint.empty() ? "; there may be none" : ", and " + complaint) +
                      ". Give a nearer guess as Problem/Initial value, or run the problem in time");
  }

private:
  State at_rest(const Vector<double> &u) const {
    State state = State::Zero(u.size(), system_.structure.components());
    state.col(0) = u;
    return state;
  }
  Vector<double> load(const Vector<double> &u) const {
    return system_.load(time_, at_rest(u), State());
  }
  double dot(const Vector<double> &x, const Vector<double> &y) const {
    return pencil_.communicator().sum(x.dot(weights_.cwiseProduct(y)));
  }
  double norm(const Vector<double> &x) const { return std::sqrt(dot(x, x)); }

  /// The frozen operator's inverse times force - K x, or infinity if that is not finite.
  Vector<double> preconditioned(Vector<double> force, const Vector<double> &x) {
    Vector<double> image(x.size());
    pencil_.apply_stiffness(x, image);
    force -= image;
    if (pencil_.communicator().any(!(force.array().abs() < 1e100).all()))
      return Vector<double>::Constant(x.size(), infinity);
    op_.solve(force, accuracy_of_solve, image);
    return image / shift_;
  }

  /// Finds the direction by the method of generalised conjugate residuals.
  Vector<double> newton_direction(const Vector<double> &u, Vector<double> residual) {
    const Communicator &ranks = pencil_.communicator();
    const double largest = ranks.max(u.lpNorm<Eigen::Infinity>());
    const double wanted = inner_accuracy * norm(residual);
    std::vector<std::pair<Vector<double>, Vector<double>>> history;
    Vector<double> sum = 0 * u;
    Vector<double> held(u.size());
    while (history.size() < most_inner_steps && norm(residual) > wanted) {
      Vector<double> direction = residual / ranks.max(residual.lpNorm<Eigen::Infinity>());
      const double step = difference_step * (largest > 0 ? largest : 1);
      pencil_.apply_mass(direction, held);
      Vector<double> image = -preconditioned(
          (load(u + step * direction) - load(u - step * direction)) / (2 * step) - shift_ * held,
          direction);
      for (const auto &[old_direction, old_image] : history) {
        const double overlap = dot(old_image, image);
        direction -= overlap * old_direction;
        image -= overlap * old_image;
      }
      const double length = norm(image);
      // At the edge of a term's domain there is no difference, and the tangent stands in.
      if (!(length > 0 && std::isfinite(length)))
        return history.empty() ? residual : sum;
      history.emplace_back(direction / length, image / length);
      const double amount = dot(history.back().second, residual);
      sum += amount * history.back().first;
      residual -= amount * history.back().second;
    }
    inner_steps_ = history.size();
    return sum;
  }

  /// The part of the correction that lowers the merit, or 0.
  double line_search(const Vector<double> &u, const Vector<double> &correction, double merit) {
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      const double part = std::ldexp(1.0, -halvings);
      const Vector<double> trial = u + part * correction;
      if (part * norm(correction) < goal * norm(u))
        break;
      if (norm(preconditioned(load(trial), trial)) < merit)
        return part;
    }
    return 0;
  }

  const ChangingSystem &system_;
  Pencil &pencil_;
  double time_;
  FrozenOperator op_;
  Vector<double> weights_;
  double shift_;
  std::size_t inner_steps_ = 0;
};

} // namespace

double solve_by_newton(const ChangingSystem &system, double time, double tolerance,
                       Vector<double> &u, SolverCounts &counts) {
  return Newton(system, time, counts).solve(tolerance, u);
}

} // namespace resolvent
