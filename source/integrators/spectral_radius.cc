#include "integrators/spectral_radius.h"

#include "krylov/schur_form.h"

#include <random>

namespace resolvent {
namespace {

/// A seeded vector with all frequencies in it.
template <typename Scalar>
Vector<Scalar> rough_vector(const Operator<Scalar> &op) {
  std::minstd_rand generator(1 + op.communicator().rank());
  Vector<Scalar> x(op.size());
  for (Scalar &entry : x)
    entry = static_cast<double>(generator()) / std::minstd_rand::max() - 0.5;
  return x;
}

} // namespace

template <typename Scalar>
double estimate_spectral_radius(Operator<Scalar> &op) {
  constexpr Index most_steps = 24;
  constexpr double margin = 1.03;
  // A step on a field is worth two on a state, and costs half of one.
  if constexpr (!is_complex<Scalar>)
    if (SecondOrderSystem *system = op.as_second_order();
        system && system->inverse_of_diagonal_mass()) {
      const Vector<double> &inverse_mass = *system->inverse_of_diagonal_mass();
      // Scaled like this, small cells weigh as much as large ones.
      return margin *
             system->highest_frequency_in(
                 rough_vector(op).head(inverse_mass.size()).cwiseProduct(inverse_mass.cwiseSqrt()));
    }
  const bool skew = op.structure() == Structure::skew_adjoint;
  Vector<Scalar> previous = Vector<Scalar>::Zero(op.size());
  Vector<Scalar> current = rough_vector(op);
  Vector<Scalar> next(op.size());
  Vector<Scalar> weighted(op.size());
  Matrix<Complex> tridiagonal = Matrix<Complex>::Zero(most_steps + 1, most_steps + 1);
  const auto weigh_and_measure = [&](const Vector<Scalar> &x) {
    op.weigh(x, weighted);
    return std::sqrt(std::abs(op.communicator().sum(x.dot(weighted))));
  };
  double coupling = weigh_and_measure(current);
  Index n = 0;
  while (n < most_steps && coupling > 1e-10 * tridiagonal.cwiseAbs().maxCoeff()) {
    current *= 1 / coupling;
    op.apply(current, nullptr, 1e-3, next);
    const Scalar diagonal = op.communicator().sum(weighted.dot(next)) / coupling;
    next -= diagonal * current + (skew ? -coupling : coupling) * previous;
    op.remove_null_part(next);
    coupling = weigh_and_measure(next);
    tridiagonal(n, n) = skew ? std::imag(diagonal) : std::real(diagonal);
    tridiagonal(n + 1, n) = coupling;
    previous.swap(current);
    current.swap(next);
    ++n;
  }
  if (n == 0)
    return 0;
  Matrix<Complex> leading = tridiagonal.topLeftCorner(n, n);
  return margin * diagonalize_hermitian(leading).cwiseAbs().maxCoeff();
}

template double estimate_spectral_radius(Operator<double> &);
template double estimate_spectral_radius(Operator<Complex> &);

} // namespace resolvent
