#include "equations/pencil_operator.h"

#include "base/stopwatch.h"
#include "base/vector_kernels.h"
#include "krylov/small_eigenproblems.h"
#include "solvers/definiteness.h"

#include <utility>

namespace resolvent {

template <typename Scalar>
double PencilOperator<Scalar>::solve_shifted(const Solve &how, In<Scalar> b, Out<Scalar> x) {
  const double h = how.h;
  // Equal steps that differ by rounding keep their solver.
  if (!solver_ || std::abs(h - h_) > 4 * epsilon * std::abs(h)) {
    const Stopwatch setup_watch;
    solver_.reset();
    const long reuses = pencil_.reuses();
    solver_ = set_up(h);
    h_ = h;
    if (pencil_.reuses() == reuses)
      this->count_setup(setup_watch.seconds());
  }
  const Stopwatch watch;
  const SolveReport report =
      how.from_guess ? solver_->improve(b, how.accuracy, x) : solver_->solve(b, how.accuracy, x);
  this->count_solve(report.iterations, watch.seconds());
  return report.error;
}

template <typename Scalar>
bool PencilOperator<Scalar>::extend_precision() {
  if (is_complex<Scalar> || !pencil_.extend_precision())
    return false;
  solver_.reset();
  return true;
}

template <typename Scalar>
double PencilOperator<Scalar>::weighted_norm(Weight weight, In<double> x) {
  const double scale = communicator().max(x.size() > 0 ? x.cwiseAbs().maxCoeff() : 0);
  if (!(scale >= std::numeric_limits<double>::min()))
    return 0;
  const Vector<double> scaled = x / scale;
  Vector<double> image(x.size());
  if (weight == Weight::mass)
    pencil_.apply_mass(scaled, image);
  else
    pencil_.apply_stiffness(scaled, image);
  return scale * std::sqrt(std::max(communicator().sum(dot(scaled, image)), 0.0));
}

template <typename Scalar>
double PencilOperator<Scalar>::other_norm(In<Scalar> x) {
  // The depth of a well is only an estimate from above.
  if (!has_energy_norm_)
    has_energy_norm_ =
        pencil_.is_symmetric() &&
        (!is_complex<Scalar> || pencil_.well_depth() == 0 ||
         is_positive_definite(pencil_, {1e-11 * pencil_.guess_largest_eigenvalue(), 1}));
  if (!has_energy_norm_)
    throw Failure(Status::invalid_argument,
                  "the energy is a norm only if the stiffness matrix is symmetric and no energy "
                  "is negative; use the norm l2");
  if constexpr (is_complex<Scalar>)
    return std::hypot(weighted_norm(Weight::stiffness, x.real()),
                      weighted_norm(Weight::stiffness, x.imag()));
  else
    return weighted_norm(Weight::stiffness, x);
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
    assign(x, inverse_mass().cwiseProduct(b));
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
  const Vector<double> &inverse = inverse_mass();
  Vector<double> current = x;
  Vector<double> other(x.size());
  const auto weighted_dot = [&](In<double> a, In<double> b) {
    return ranks.sum(sum_over_blocks(a.size(), vector_block, [&](Index first, Index length) {
      const auto rows = Eigen::seqN(first, length);
      return a(rows).cwiseQuotient(inverse(rows)).dot(b(rows));
    }));
  };
  // Scaled like this, the diagonal gives x the norm that M gives it.
  pencil_.apply_mass(x, other);
  const double norm = std::sqrt(std::abs(ranks.sum(dot(x, other))));
  double coupling = std::sqrt(weighted_dot(x, x));
  const double scale = std::pow(coupling / norm, 2);

  Matrix<Complex> tridiagonal = Matrix<Complex>::Zero(most_steps + 1, most_steps + 1);
  Index n = 0;
  double last_coupling = 0;
  for (; n < most_steps && coupling > 0 && std::isfinite(coupling * scale); ++n) {
    if (n > 0 && coupling < 1e-10 * tridiagonal.cwiseAbs().maxCoeff())
      break;
    // `current` has the length `coupling`, and `other`, the vector before it, `last_coupling`.
    const double of_previous = n > 0 ? coupling / last_coupling : 0;
    pencil_.stream_stiffness(current, RowSink<double>([&](Index first, In<double> image) {
                               const auto rows = Eigen::seqN(first, image.size());
                               other(rows) = (1 / coupling) * inverse(rows).cwiseProduct(image) -
                                             of_previous * other(rows);
                             }));
    const double rayleigh = weighted_dot(current, other) / coupling;
    assign(other, other - rayleigh / coupling * current);
    last_coupling = std::exchange(coupling, std::sqrt(weighted_dot(other, other)));
    tridiagonal(n, n) = rayleigh;
    tridiagonal(n + 1, n) = coupling;
    current.swap(other);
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
