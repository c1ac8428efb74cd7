#include "solvers/conjugate_gradient.h"

#include "base/huge_pages.h"
#include "base/vector_kernels.h"

#define HAVE_LAPACK_CONFIG_H
#define LAPACK_COMPLEX_CPP
#include <lapacke.h>

#include <random>

namespace resolvent {
namespace {

/// The Lanczos matrix that CG's coefficients define.
class LanczosMatrix {
public:
  void add(double alpha, double beta) {
    diagonal_.push_back(1 / alpha + carried_);
    off_diagonal_.push_back(std::sqrt(beta) / alpha);
    carried_ = beta / alpha;
  }
  double lowest_eigenvalue() const {
    std::vector<double> values = diagonal_;
    std::vector<double> work = off_diagonal_;
    LAPACKE_dsterf(static_cast<int>(values.size()), values.data(), work.data());
    return values.front();
  }

private:
  std::vector<double> diagonal_;
  std::vector<double> off_diagonal_;
  double carried_ = 0;
};

void check_positive(double value) {
  if (std::isnan(value))
    throw Failure(Status::not_finite, "a linear solve met NaN or infinity");
  if (value < 0)
    throw Failure(Status::not_dissipative,
                  "the shifted matrix is not positive definite; look for a wrong sign of the "
                  "stiffness matrix, the reaction or the damping");
}

} // namespace

Vector<double> random_load(Pencil &pencil) {
  std::minstd_rand generator(3 + pencil.communicator().rank());
  Vector<double> load = pencil.mass_diagonal();
  // A mean that is not zero gives the smoothest modes their share.
  for (double &entry : load)
    entry *= static_cast<double>(generator()) / std::minstd_rand::max() - 0.4;
  return load;
}

Vector<double> white_load(Pencil &pencil, unsigned int draw) {
  std::seed_seq seeds{draw, static_cast<unsigned int>(pencil.communicator().rank())};
  std::mt19937_64 generator(seeds);
  std::normal_distribution<double> normal;
  Vector<double> load = pencil.mass_diagonal().cwiseSqrt();
  for (double &entry : load)
    entry *= normal(generator);
  return load;
}

void fail_to_converge(long iterations) {
  throw Failure(Status::solver_failed, "a linear solve did not converge in " +
                                           std::to_string(iterations) +
                                           " iterations; try the direct linear solver");
}

ConjugateGradient::ConjugateGradient(const Communicator &communicator,
                                     std::unique_ptr<ShiftedSystem<double>> system)
    : communicator_(communicator), system_(std::move(system)) {}

SolveReport ConjugateGradient::solve(In<double> b, double accuracy, Out<double> x) {
  for (Vector<double> *vector : {&residual_, &direction_, &work_})
    if (vector->size() != b.size()) {
      vector->resize(b.size());
      prefer_huge_pages(*vector);
    }
  // The first solve must run long enough to find the lowest eigenvalue.
  if (lowest_ritz_value_ == infinity)
    accuracy = std::min(accuracy, 1e-7);
  assign(x, Vector<double>::Zero(b.size()));
  assign(residual_, b);
  return iterate(b, accuracy, 0, x);
}

SolveReport ConjugateGradient::improve(In<double> b, double accuracy, Out<double> x) {
  if (lowest_ritz_value_ == infinity)
    return solve(b, accuracy, x);
  system_->multiply(x, residual_);
  assign(residual_, b - residual_);
  const double found = communicator_.sum(dot(x, b) + dot(x, residual_));
  // Otherwise the guess is further from the solution than zero is.
  return found > 0 ? iterate(b, accuracy, found, x) : solve(b, accuracy, x);
}

SolveReport ConjugateGradient::iterate(In<double> b, double accuracy, double squared_norm,
                                       Out<double> x) {
  system_->precondition(residual_, direction_);
  double product = communicator_.sum(dot(residual_, direction_));
  check_positive(product);
  if (product < std::numeric_limits<double>::min())
    return {};

  LanczosMatrix lanczos;
  for (long iterations = 1; iterations <= iteration_limit; ++iterations) {
    system_->multiply(direction_, work_);
    const double alpha = product / communicator_.sum(dot(direction_, work_));
    check_positive(alpha);
    squared_norm += alpha * product;
    assign(residual_, residual_ - alpha * work_);
    system_->precondition(residual_, work_);
    const double beta = communicator_.sum(dot(residual_, work_)) / product;
    check_positive(beta);
    product *= beta;
    advance_and_turn(alpha, beta, work_, direction_, x);
    lanczos.add(alpha, beta);

    const auto converged = [&] {
      return product <= accuracy * accuracy * squared_norm * std::min(lowest_eigenvalue(), 1.0);
    };
    if (!converged())
      continue;
    lowest_ritz_value_ = std::min(lowest_ritz_value_, lanczos.lowest_eigenvalue());
    if (!converged())
      continue;
    if (accuracy < drifting_accuracy)
      return {std::sqrt(true_residual(b, x) / lowest_eigenvalue()), iterations};
    return {std::max(std::sqrt(product / lowest_eigenvalue()),
                     drifting_accuracy * std::sqrt(squared_norm)),
            iterations};
  }
  fail_to_converge(iteration_limit);
}

double ConjugateGradient::true_residual(In<double> b, In<double> x) {
  system_->multiply(x, residual_);
  residual_ -= b;
  system_->precondition(residual_, work_);
  return std::abs(communicator_.sum(dot(residual_, work_)));
}

ComplexSymmetricCg::ComplexSymmetricCg(Pencil &pencil, double h)
    : pencil_(pencil), h_(h), mass_weight_(1 + std::abs(h) * pencil.well_depth()),
      real_solver_(pencil.communicator(), pencil.shifted({mass_weight_, std::abs(h)})) {
  // One real solve shows how good the preconditioner is.
  const Vector<double> b = random_load(pencil);
  Vector<double> x(b.size());
  real_solver_.solve(b, 1e-7, x);
}

Vector<Complex> ComplexSymmetricCg::precondition(In<Complex> r, Out<Complex> z) {
  apply_to_parts([&](auto &a, auto &b) { real_solver_.system().precondition(a, b); }, r, z);
  Vector<Complex> products(2);
  products << r.cwiseProduct(z).sum(), r.dot(z);
  pencil_.communicator().sum(products.data(), 2);
  check_positive(products[1].real());
  return products;
}

SolveReport ComplexSymmetricCg::solve(In<Complex> b, double accuracy, Out<Complex> x) {
  // For an eigenvalue k of K, (mass_weight + |h|k) / |1 + ihk|² is at most mass_weight + 1/2.
  const double gain = (mass_weight_ + 0.5) / real_solver_.lowest_eigenvalue();
  x.setZero();
  Vector<Complex> residual = b;
  Vector<Complex> direction(b.size());
  Vector<Complex> work(b.size());
  Vector<Complex> products = precondition(residual, direction);
  const double size = std::sqrt(products[1].real());
  const double goal = accuracy * accuracy * products[1].real();
  if (products[1].real() < std::numeric_limits<double>::min())
    return {};
  for (long iterations = 1; iterations <= iteration_limit; ++iterations) {
    pencil_.apply_complex_shifted(h_, direction, work);
    const Complex previous = products[0];
    const Complex alpha = previous / pencil_.communicator().sum(direction.cwiseProduct(work).sum());
    x += alpha * direction;
    residual -= alpha * work;
    products = precondition(residual, work);
    direction = work + (products[0] / previous) * direction;
    if (gain * products[1].real() > goal)
      continue;
    if (accuracy < drifting_accuracy) {
      pencil_.apply_complex_shifted(h_, x, residual);
      products = precondition(residual - b, work);
    }
    const double unverified = accuracy < drifting_accuracy ? 0 : drifting_accuracy * size;
    return {std::max(std::sqrt(gain * products[1].real()), unverified), iterations};
  }
  fail_to_converge(iteration_limit);
}

} // namespace resolvent
