#include "equations/pencil_operator.h"

#include "krylov/schur_form.h"
#include "krylov/stopwatch.h"

namespace resolvent {

template <typename Scalar>
double PencilOperator<Scalar>::solve_shifted(double h, In<Scalar> b, double accuracy,
                                             Out<Scalar> x) {
  // Equal steps that differ by rounding keep their solver.
  if (!solver_ || std::abs(h - h_) > 4 * epsilon * std::abs(h)) {
    const Stopwatch setup_watch;
    solver_.reset();
    solver_ = set_up(h);
    h_ = h;
    this->count_setup(setup_watch.seconds());
  }
  const Stopwatch watch;
  const SolveReport report = solver_->solve(b, accuracy, x);
  this->count_solve(report.iterations, watch.seconds());
  return report.error;
}

template <typename Scalar>
const Vector<double> &PencilOperator<Scalar>::inverse_mass() {
  if (inverse_mass_.size() != pencil_.size())
    inverse_mass_ = pencil_.mass_diagonal().cwiseInverse();
  return inverse_mass_;
}

template <typename Scalar>
double PencilOperator<Scalar>::solve_mass(In<double> b, double accuracy, Out<double> x) {
  if (pencil_.has_diagonal_mass()) {
    x = inverse_mass().cwiseProduct(b);
    return 0;
  }
  const Stopwatch watch;
  if (!mass_solver_)
    mass_solver_ = make_solver(pencil_, {1, 0});
  const SolveReport report = mass_solver_->solve(b, accuracy, x);
  this->count_solve(report.iterations, watch.seconds());
  return report.error;
}

template <typename Scalar>
typename PencilOperator<Scalar>::Spectrum PencilOperator<Scalar>::rough_spectrum(In<double> x) {
  constexpr Index most_steps = 12;
  const Communicator &ranks = communicator();
  const Vector<double> diagonal = pencil_.mass_diagonal();
  Vector<double> current = x;
  Vector<double> previous = Vector<double>::Zero(x.size());
  Vector<double> next(x.size());
  const auto length = [&](const Vector<double> &y) {
    return std::sqrt(ranks.sum(y.cwiseAbs2().dot(diagonal)));
  };
  // Scaled like this, the diagonal gives x the norm that M gives it.
  pencil_.apply_mass(x, next);
  const double norm = std::sqrt(std::abs(ranks.sum(x.dot(next))));
  double coupling = length(current);
  const double scale = std::pow(coupling / norm, 2);

  Matrix<Complex> tridiagonal = Matrix<Complex>::Zero(most_steps + 1, most_steps + 1);
  Index n = 0;
  for (; n < most_steps && coupling > 0 && std::isfinite(coupling * scale); ++n) {
    if (n > 0 && coupling < 1e-10 * tridiagonal.cwiseAbs().maxCoeff())
      break;
    current *= 1 / coupling;
    pencil_.apply_stiffness(current, next);
    const double rayleigh = ranks.sum(current.dot(next));
    next = next.cwiseQuotient(diagonal) - rayleigh * current - coupling * previous;
    coupling = length(next);
    tridiagonal(n, n) = rayleigh;
    tridiagonal(n + 1, n) = coupling;
    previous.swap(current);
    current.swap(next);
  }
  if (n == 0)
    return {};
  Matrix<Complex> vectors = tridiagonal.topLeftCorner(n, n);
  const Vector<double> eigenvalues = diagonalize_hermitian(vectors);
  return {scale * eigenvalues, norm * vectors.row(0).cwiseAbs().transpose()};
}

template class PencilOperator<double>;
template class PencilOperator<Complex>;

} // namespace resolvent
