#include "solvers/shifted_solver.h"

#include "base/stopwatch.h"
#include "base/vector_kernels.h"
#include "solvers/conjugate_gradient.h"

#include <utility>

namespace resolvent {
namespace {

/// A factorisation. Its error is measured by a step of iterative refinement: in the first solves,
/// and in all that ask for nearly as much as it can give. More steps follow if it gives too little.
template <typename Scalar>
class ExactSolver : public ShiftedSolver<Scalar> {
public:
  ExactSolver(Pencil &pencil, std::unique_ptr<ShiftedSystem<Scalar>> system, bool definite)
      : pencil_(pencil), system_(std::move(system)), definite_(definite) {}

  SolveReport solve(In<Scalar> b, double accuracy, Out<Scalar> x) override {
    system_->precondition(b, x);
    const double size = norm(x, b);
    if (size == 0 || (solves_measured_ >= 2 && accuracy > 100 * relative_error_))
      return {8 * relative_error_ * size, 0};
    Vector<Scalar> residual(b.size());
    Vector<Scalar> correction(b.size());
    const auto measure = [&] {
      system_->multiply(x, residual);
      residual -= b;
      system_->precondition(residual, correction);
      return norm(correction, residual);
    };
    double error = measure();
    relative_error_ = std::max(relative_error_, error / size);
    ++solves_measured_;
    while (2 * error > accuracy * size && error > 4 * floor_ * size) {
      x -= correction;
      const double before = std::exchange(error, measure());
      if (error > before / 2) {
        floor_ = error / size;
        break;
      }
    }
    return {2 * error, 0};
  }

private:
  /// `image` is the product of the system's matrix with x.
  double norm(In<Scalar> x, In<Scalar> image) {
    if (definite_)
      return std::sqrt(std::abs(pencil_.communicator().sum(x.dot(image))));
    Vector<Scalar> weighted(x.size());
    if constexpr (is_complex<Scalar>)
      pencil_.apply_mass_to_pair(x, weighted);
    else
      pencil_.apply_mass(x, weighted);
    return std::sqrt(std::abs(pencil_.communicator().sum(x.dot(weighted))));
  }

  Pencil &pencil_;
  std::unique_ptr<ShiftedSystem<Scalar>> system_;
  bool definite_;
  int solves_measured_ = 0;
  double relative_error_ = 0;
  /// The relative error at which refinement has stopped gaining.
  double floor_ = epsilon;
};

/// Restarted generalised conjugate residuals for M + hK with K + K* >= 0, where the error in the
/// norm of M is at most the residual in that of M⁻¹.
class ConjugateResidual : public ShiftedSolver<double> {
public:
  ConjugateResidual(Pencil &pencil, std::unique_ptr<ShiftedSystem<double>> system)
      : communicator_(pencil.communicator()), system_(std::move(system)),
        mass_solver_(communicator_, pencil.system({1, 0})),
        scaling_(pencil.mass_diagonal().cwiseSqrt().cwiseInverse()) {}

  SolveReport solve(In<double> b, double accuracy, Out<double> x) override {
    constexpr std::size_t restart = 30;
    x.setZero();
    Vector<double> residual = scaling_.cwiseProduct(b);
    const double goal = std::pow(accuracy / 2, 2) * product(residual, residual);
    std::vector<std::pair<Vector<double>, Vector<double>>> history;
    long iterations = 0;
    for (; product(residual, residual) > goal; ++iterations) {
      if (iterations == iteration_limit / 5)
        fail_to_converge(iterations);
      if (history.size() == restart)
        history.clear();
      Vector<double> direction(b.size());
      Vector<double> image(b.size());
      system_->precondition(residual.cwiseQuotient(scaling_), direction);
      system_->multiply(direction, image);
      image.array() *= scaling_.array();
      for (const auto &[old_direction, old_image] : history) {
        const double overlap = product(old_image, image);
        direction -= overlap * old_direction;
        image -= overlap * old_image;
      }
      const double length = std::sqrt(product(image, image));
      history.emplace_back(direction / length, image / length);
      const double step = product(history.back().second, residual);
      x += step * history.back().first;
      residual -= step * history.back().second;
    }
    system_->multiply(x, residual);
    residual -= b;
    Vector<double> unweighted(b.size());
    const double error = mass_solver_.solve(residual, 0.1, unweighted).error;
    return {std::sqrt(std::abs(product(residual, unweighted))) + error, iterations};
  }

private:
  double product(In<double> x, In<double> y) const { return communicator_.sum(dot(x, y)); }

  Communicator communicator_;
  std::unique_ptr<ShiftedSystem<double>> system_;
  ConjugateGradient mass_solver_;
  Vector<double> scaling_;
};

} // namespace

std::unique_ptr<ShiftedSolver<double>> make_solver(Pencil &pencil, const Weights &weights) {
  std::unique_ptr<ShiftedSystem<double>> system = pencil.shifted(weights);
  const bool definite = pencil.is_symmetric() || weights.stiffness == 0;
  if (system->is_exact())
    return std::make_unique<ExactSolver<double>>(pencil, std::move(system), definite);
  if (definite)
    return std::make_unique<ConjugateGradient>(pencil.communicator(), std::move(system));
  return std::make_unique<ConjugateResidual>(pencil, std::move(system));
}

std::unique_ptr<ShiftedSolver<double>> make_solver(Pencil &pencil, const Weights &weights,
                                                   SolverCounts &counts) {
  const Stopwatch watch;
  const long reuses = pencil.reuses();
  std::unique_ptr<ShiftedSolver<double>> solver = make_solver(pencil, weights);
  counts.setups += pencil.reuses() == reuses ? 1 : 0;
  counts.setup_seconds += watch.seconds();
  return solver;
}

double dual_norm(const Communicator &communicator, ShiftedSolver<double> &solver, In<double> c) {
  Vector<double> image(c.size());
  const double error = solver.solve(c, 0.01, image).error;
  return std::sqrt(std::abs(communicator.sum(c.dot(image)))) + 2 * error;
}

std::unique_ptr<ShiftedSolver<Complex>> make_complex_solver(Pencil &pencil, double h) {
  if (std::unique_ptr<ShiftedSystem<Complex>> system = pencil.shifted_complex(h, 0))
    return std::make_unique<ExactSolver<Complex>>(pencil, std::move(system), false);
  return std::make_unique<ComplexSymmetricCg>(pencil, h);
}

} // namespace resolvent
