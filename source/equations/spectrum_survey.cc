#include "equations/spectrum_survey.h"

#include "solvers/conjugate_gradient.h"

#include <Eigen/Eigenvalues>

namespace resolvent {
namespace {

constexpr double risk = 1e-6;

} // namespace

SpectrumSurvey::SpectrumSurvey(const ShiftedStiffness &system)
    : system_(system), basis_(system, white_load(system.pencil, 2)) {}

double SpectrumSurvey::distance(Complex a, Complex b, Index most_vectors) {
  // Within 1/2 of zero, a + b/(λ + s) has λ + s <= 2|b|, and that divides the mode's square.
  const double least_part = risk / std::sqrt(spread_of_mass * 2 * std::abs(b));
  while (true) {
    const Index n = basis_.dimension();
    const Matrix<double> &images = basis_.of_mass().coordinates;
    const Eigen::ArrayXd roots = (a + b * ritz_values_.array()).abs();
    double residual = basis_.exhausted() ? 0 : basis_.of_loads().coordinates(0, 0);
    if (!basis_.exhausted() && n > 0)
      residual *= std::exp((std::abs(b) * images.diagonal(-1).array().abs() / roots).log().sum());
    // The basis is exact for an operator that differs by its errors.
    if (n > 0 && residual <= least_part / 2)
      return std::clamp(
          0.5 / roots.inverse().sum() - 2 * std::abs(b) * basis_.of_mass().errors.norm(), 0.0, 0.5);
    if (basis_.exhausted() || n >= most_vectors)
      return 0;
    basis_.extend(Vector<double>::Unit(n + 1, n));
    const Matrix<double> &projection = basis_.projected_mass();
    Eigen::SelfAdjointEigenSolver<Matrix<double>> tridiagonal;
    // Eigen's test for a negligible entry expects a matrix of size 1.
    const double scale = system_.shift;
    tridiagonal.computeFromTridiagonal(scale * projection.diagonal(),
                                       scale * projection.diagonal(n > 0 ? -1 : 0).head(n),
                                       Eigen::EigenvaluesOnly);
    ritz_values_ = tridiagonal.eigenvalues() / scale;
  }
}

} // namespace resolvent
