#include "integrators/spectral_radius.h"

#include "krylov/schur_form.h"

#include <random>

namespace resolvent {

template <typename Scalar>
Vector<Scalar> rough_vector(const Operator<Scalar> &op) {
  std::minstd_rand generator(1 + op.communicator().rank());
  Vector<Scalar> x(op.size());
  for (Scalar &entry : x)
    entry = static_cast<double>(generator()) / std::minstd_rand::max() - 0.5;
  return x;
}

template <typename Scalar>
double estimate_spectral_radius(Operator<Scalar> &op) {
  constexpr Index most_steps = 24;
  const bool skew = op.structure() == Structure::skew_adjoint;
  Vector<Scalar> previous = Vector<Scalar>::Zero(op.size());
  Vector<Scalar> current = rough_vector(op);
  Vector<Scalar> next(op.size());
  Vector<Scalar> weighted(op.size());
  Matrix<Complex> tridiagonal = Matrix<Complex>::Zero(most_steps + 1, most_steps + 1);
  double coupling = op.norm(current);
  Index n = 0;
  while (n < most_steps && coupling > 1e-10 * tridiagonal.cwiseAbs().maxCoeff()) {
    current *= 1 / coupling;
    op.apply(current, nullptr, 1e-3, next);
    op.weigh(current, weighted);
    const Scalar diagonal = op.communicator().sum(weighted.dot(next));
    next -= diagonal * current + (skew ? -coupling : coupling) * previous;
    op.remove_null_part(next);
    coupling = op.norm(next);
    tridiagonal(n, n) = skew ? std::imag(diagonal) : std::real(diagonal);
    tridiagonal(n + 1, n) = coupling;
    previous.swap(current);
    current.swap(next);
    ++n;
  }
  if (n == 0)
    return 0;
  Matrix<Complex> leading = tridiagonal.topLeftCorner(n, n);
  return 1.03 * diagonalize_hermitian(leading).cwiseAbs().maxCoeff();
}

template Vector<double> rough_vector(const Operator<double> &);
template Vector<Complex> rough_vector(const Operator<Complex> &);
template double estimate_spectral_radius(Operator<double> &);
template double estimate_spectral_radius(Operator<Complex> &);

} // namespace resolvent
