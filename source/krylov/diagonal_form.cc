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

/// The rounding of L is that of its largest eigenvalue. A penalty of 1e20 so drowns all the others.
template <typename Scalar>
bool drowns_slow_modes(const Basis<Scalar> &basis, double tolerance) {
  constexpr double stiff = 1e7;
  return basis.space() == KrylovSpace::resolvent && tolerance > 0 &&
         basis.projection().norm() > std::max(stiff, 1e-4 * tolerance / epsilon);
}

/// The modes of I - H⁻¹, which is dissipative like L and has the same form of residual. It keeps no
/// invariants, but H is never larger than 1.
template <typename Scalar>
Vector<Complex> diagonalize_resolvent(const Basis<Scalar> &basis, Matrix<Complex> &vectors) {
  Vector<Complex> values =
      diagonalize_general(Matrix<Scalar>(basis.hessenberg().topRows(basis.dimension())), vectors);
  for (Complex &value : values) {
    const bool is_real = basis.structure() == Structure::self_adjoint;
    value = {std::abs(value.real()) + epsilon * epsilon, is_real ? 0 : value.imag()};
    value = 1.0 - 1.0 / value;
  }
  return values;
}

} // namespace

template <typename Scalar>
std::optional<DiagonalForm> diagonalize(const Basis<Scalar> &basis, double tolerance) {
  const Matrix<Scalar> &projection = basis.projection();
  DiagonalForm form;
  RitzModes &modes = form.modes;
  modes.structure = basis.structure();
  modes.real_problem = !is_complex<Scalar>;
  modes.resolvent_space = basis.space() == KrylovSpace::resolvent;

  Matrix<Complex> vectors = projection.template cast<Complex>();
  Vector<Complex> amounts;
  const bool of_resolvent = drowns_slow_modes(basis, tolerance);
  const bool orthogonal = !of_resolvent && modes.structure != Structure::dissipative;
  if (orthogonal && modes.structure == Structure::skew_adjoint) {
    vectors *= Complex(0, -1);
    modes.eigenvalues = Complex(0, 1) * diagonalize_hermitian(vectors).cast<Complex>();
    amounts = vectors.row(0).adjoint();
  } else if (orthogonal) {
    const Vector<double> values = diagonalize_hermitian(vectors);
    form.growth_rate = values.maxCoeff() - 4 * epsilon * projection.norm();
    modes.eigenvalues = values.cwiseMin(0.0).cast<Complex>();
    amounts = vectors.row(0).adjoint();
  } else {
    modes.eigenvalues = of_resolvent ? diagonalize_resolvent(basis, vectors)
                                     : diagonalize_general(projection, vectors);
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
  if (!orthogonal) {
    modes.skewed = form.coordinates;
    form.start_error =
        (form.coordinates.rowwise().sum() - Vector<Complex>::Unit(amounts.size(), 0)).norm();
  }
  return form;
}

template std::optional<DiagonalForm> diagonalize(const Basis<double> &, double);
template std::optional<DiagonalForm> diagonalize(const Basis<Complex> &, double);

} // namespace resolvent
