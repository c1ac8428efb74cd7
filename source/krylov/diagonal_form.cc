#include "krylov/diagonal_form.h"

#include "krylov/defect.h"
#include "krylov/small_eigenproblems.h"

namespace resolvent {
namespace {

/// The norm that the amplitudes of the modes may have together, for a start of norm 1. Sums over
/// time and dimension may raise their rounding by some 1e7.
double most_cancellation(double tolerance) {
  return std::clamp(1e-7 * tolerance / epsilon, 10.0, 1e5);
}

} // namespace

template <typename Scalar>
std::optional<DiagonalForm> diagonalize(const Basis<Scalar> &basis, double tolerance) {
  const Matrix<Scalar> &projection = basis.projection();
  DiagonalForm form;
  RitzModes &modes = form.modes;
  modes.structure = basis.structure();
  modes.real_problem = !is_complex<Scalar>;
  modes.resolvent_space = basis.space() == Space::resolvent;

  Matrix<Complex> vectors = projection.template cast<Complex>();
  Vector<Complex> amounts;
  if (modes.structure == Structure::skew_adjoint) {
    vectors *= Complex(0, -1);
    modes.eigenvalues = Complex(0, 1) * diagonalize_hermitian(vectors).cast<Complex>();
    amounts = vectors.row(0).adjoint();
  } else if (modes.structure == Structure::self_adjoint) {
    const Vector<double> values = diagonalize_hermitian(vectors);
    form.growth_rate = values.maxCoeff() - 4 * epsilon * projection.norm();
    modes.eigenvalues = values.cwiseMin(0.0).cast<Complex>();
    amounts = vectors.row(0).adjoint();
  } else {
    modes.eigenvalues = diagonalize_general(projection, vectors);
    modes.eigenvalues.real() = modes.eigenvalues.real().cwiseMin(0.0);
    amounts = first_column_of_inverse(vectors);
    if (!(amounts.norm() <= most_cancellation(tolerance)))
      return std::nullopt;
    form.growth_rate = growth_rate(projection);
  }

  const Vector<Complex> resolved = (1.0 - modes.eigenvalues.array()).inverse();
  const Defect defect = defect_of(
      basis, vectors,
      [&](const Matrix<Complex> &x) -> Matrix<Complex> {
        return x * modes.eigenvalues.asDiagonal();
      },
      [&](const Matrix<Complex> &x) -> Matrix<Complex> { return x * resolved.asDiagonal(); });
  modes.leading = defect.leading.transpose().cwiseProduct(amounts);
  modes.minor = amounts.asDiagonal() * defect.minor.transpose();
  modes.amplitudes = amounts.cwiseAbs();
  form.coordinates = vectors * amounts.asDiagonal();
  if (modes.structure == Structure::dissipative) {
    modes.skewed = form.coordinates;
    form.start_error =
        (form.coordinates.rowwise().sum() - Vector<Complex>::Unit(amounts.size(), 0)).norm();
  }
  return form;
}

template std::optional<DiagonalForm> diagonalize(const Basis<double> &, double);
template std::optional<DiagonalForm> diagonalize(const Basis<Complex> &, double);

} // namespace resolvent
