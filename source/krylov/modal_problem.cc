#include "krylov/modal_problem.h"

#include "krylov/small_eigenproblems.h"

namespace resolvent {
namespace {

/// At so low a frequency θ, Im f(iθ) / θ is the limit f'(0) to all digits.
constexpr double lowest_frequency = 1e-50;

} // namespace

Vector<Complex> on_axis(const Vector<double> &frequencies) {
  return Complex(0, 1) * frequencies.cwiseMax(lowest_frequency).cast<Complex>();
}

ModalMotion::ModalMotion(const Matrix<Complex> &response, const Proportion &start,
                         const Vector<double> &frequencies) {
  // θ u/h - i u' is multiplied by f(iθ).
  const Vector<double> theta = frequencies.cwiseMax(lowest_frequency);
  displacement = start.displacement * response.real() +
                 start.velocity * theta.cwiseInverse().asDiagonal() * response.imag();
  velocity =
      start.velocity * response.real() - start.displacement * theta.asDiagonal() * response.imag();
}

ModalProblem::ModalProblem(const ProfileBasis &basis, const Proportion &start) : start_(start) {
  const Index n = basis.dimension();
  const Matrix<double> mass = basis.mass().topLeftCorner(n, n);
  const Matrix<double> stiffness = basis.stiffness().topLeftCorner(n, n);
  const Matrix<double> gram = mass + stiffness;
  modes_ = eigenvectors_of_pencil(stiffness, gram);
  // Rayleigh quotients keep the digits that an eigenvalue of Y loses at either end.
  const Vector<double> squares =
      (stiffness * modes_)
          .cwiseProduct(modes_)
          .colwise()
          .sum()
          .cwiseQuotient(
              (mass * modes_).cwiseProduct(modes_).colwise().sum().cwiseMax(epsilon * epsilon));
  growth_rate_ = std::sqrt(std::max(-squares.minCoeff() - 1e-10, 0.0));
  frequencies_ = squares.cwiseMax(0.0).cwiseSqrt();
  shares_ = modes_.transpose() * gram.col(0);
  modes_ *= shares_.asDiagonal();
  shares_ = shares_.cwiseAbs();

  const Eigen::ArrayXd theta = frequencies_.array();
  const Vector<double> eigenvalues = theta.square() / (1 + theta.square());
  const Matrix<double> images = basis.hessenberg() * modes_;
  leading_row_ = images.row(n);
  minor_rows_.resize(2 * n, n);
  minor_rows_ << images.topRows(n) - modes_ * eigenvalues.asDiagonal(),
      basis.column_errors().asDiagonal() * modes_;
}

Matrix<double> ModalProblem::amplitudes(const ModalMotion &motion) const {
  const Eigen::ArrayXd squares = frequencies_.array().square();
  const Eigen::ArrayXXd energies =
      motion.displacement.array().square().colwise() * squares + motion.velocity.array().square();
  return (energies.colwise() / (1 + squares)).sqrt().colwise() * shares_.array();
}

/// The residual of a profile x is that of the state (h x, x), whose energy is x's norm in S.
RitzModes ModalProblem::as_states(double horizon) const {
  // The pair of a blow cancels as θ falls. A mode this slow moves like any slower one, to 1e-8.
  const Eigen::ArrayXd theta = frequencies_.array().max(1e-4 / horizon);
  const Vector<Complex> factors =
      0.5 * (1 + theta.square()) * (start_.displacement - Complex(0, start_.velocity) / theta);
  const Vector<double> amplitudes =
      shares_.array() *
      (0.5 * ((start_.displacement * theta).square() + std::pow(start_.velocity, 2)) /
       (1 + theta.square()))
          .sqrt();
  const auto with_mirror = [](const Matrix<Complex> &half) {
    Matrix<Complex> both(2 * half.rows(), half.cols());
    both << half, half.conjugate();
    return both;
  };
  RitzModes modes;
  modes.structure = Structure::skew_adjoint;
  modes.eigenvalues = with_mirror(on_axis(theta));
  modes.leading = with_mirror(factors.cwiseProduct(leading_row_));
  modes.minor = with_mirror(factors.asDiagonal() * minor_rows_.transpose());
  modes.amplitudes = amplitudes.replicate(2, 1);
  return modes;
}

Vector<double> ModalProblem::rounding(const ModalMotion &motion) const {
  // In the coordinates u/h counts fully, however slow its mode.
  return 4 * static_cast<double>(frequencies_.size() + 2) * epsilon *
         (shares_.asDiagonal() * motion.displacement).colwise().norm();
}

} // namespace resolvent
