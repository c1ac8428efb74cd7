#include "krylov/modal_problem.h"

namespace resolvent {
namespace {

/// At so low a frequency θ, Im f(iθ) / θ is the limit f'(0) to all digits.
constexpr double lowest_frequency = 1e-50;

Vector<Complex> on_axis(const Vector<double> &frequencies) {
  return Complex(0, 1) * frequencies.cwiseMax(lowest_frequency).cast<Complex>();
}

} // namespace

Motion::Motion(const Response &function, const Proportion &start, const Vector<double> &frequencies,
               const Times &times)
    : response(function.values(on_axis(frequencies), times)) {
  // θ u/h - i u' is multiplied by f(iθ).
  const Vector<double> theta = frequencies.cwiseMax(lowest_frequency);
  displacement = start.displacement * response.real() +
                 start.velocity * theta.cwiseInverse().asDiagonal() * response.imag();
  velocity =
      start.velocity * response.real() - start.displacement * theta.asDiagonal() * response.imag();
}

ModalProblem::ModalProblem(const FieldBasis &basis, const Response &response,
                           const Proportion &start, double earliest, double horizon)
    : response_(response), start_(start) {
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
  check_growth(std::sqrt(std::max(-squares.minCoeff() - 1e-10, 0.0)), horizon);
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

  contour_ = sample_contour(on_axis(frequencies_), Structure::skew_adjoint, true, response,
                            earliest, horizon);
  const Eigen::ArrayXd points = contour_.points.imag();
  inverse_gaps_.resize(points.size(), n);
  for (Index k = 0; k < n; ++k)
    inverse_gaps_.col(k) = (1 + points.square()) * (1 + theta[k] * theta[k]) /
                           ((points - theta[k]) * (points + theta[k]));
}

Matrix<double> ModalProblem::amplitudes(const Motion &motion) const {
  const Eigen::ArrayXd squares = frequencies_.array().square();
  const Eigen::ArrayXXd energies =
      motion.displacement.array().square().colwise() * squares + motion.velocity.array().square();
  return (energies.colwise() / (1 + squares)).sqrt().colwise() * shares_.array();
}

/// The suprema, for some rows r of the defect, of the energy that Σ r_k (F(y) - F(y_k)) / (y - y_k)
/// gives a vector of norm 1. The arguments are those sums with 1 and with the two F(y_k) in the
/// numerator, a row for each point and a column for each r.
Matrix<double> ModalProblem::heights(const Matrix<double> &at_one,
                                     const Matrix<double> &of_displacement,
                                     const Matrix<double> &of_velocity, const Motion &sampled,
                                     Index column, double time) const {
  Eigen::ArrayXd highest = Eigen::ArrayXd::Zero(at_one.cols());
  for (Index s = 0; s < at_one.rows(); ++s) {
    const double theta = contour_.points[s].imag();
    const bool far = contour_.clearance[s] * time > 6;
    const double envelope =
        !far ? 0
             : response_.envelope(contour_.points[s], time, sampled.response(s, column)) *
                   std::hypot(theta * start_.displacement, start_.velocity);
    const double displacement = far ? 0 : sampled.displacement(s, column);
    const double velocity = far ? 0 : sampled.velocity(s, column);
    const double weight = sampling_margin / std::sqrt(1 + theta * theta);
    for (Index i = 0; i < at_one.cols(); ++i) {
      const double in_u = theta * (displacement * at_one(s, i) - of_displacement(s, i));
      const double in_v = velocity * at_one(s, i) - of_velocity(s, i);
      const double height =
          envelope * std::abs(at_one(s, i)) + std::sqrt(in_u * in_u + in_v * in_v);
      highest[i] = std::max(highest[i], std::isfinite(height) ? weight * height : infinity);
    }
  }
  return highest;
}

Vector<double> ModalProblem::truncation(const Times &times) const {
  const Matrix<double> at_one = inverse_gaps_ * leading_row_;
  Vector<double> bounds(count(times));
  for (Index first = 0; first < count(times); first += times_at_once) {
    const Times batch(times.begin() + first,
                      times.begin() + std::min(first + times_at_once, count(times)));
    const Motion modal(response_, start_, frequencies_, batch);
    const Motion sampled(response_, start_, contour_.points.imag(), batch);
    const Matrix<double> of_displacement =
        inverse_gaps_ * (leading_row_.asDiagonal() * modal.displacement).eval();
    const Matrix<double> of_velocity =
        inverse_gaps_ * (leading_row_.asDiagonal() * modal.velocity).eval();
    for (Index j = 0; j < count(batch); ++j)
      bounds[first + j] =
          heights(at_one, of_displacement.col(j), of_velocity.col(j), sampled, j, batch[j])(0);
  }
  return bounds;
}

double ModalProblem::inexactness(double time) const {
  const Motion modal(response_, start_, frequencies_, {time});
  const Motion sampled(response_, start_, contour_.points.imag(), {time});
  const auto sums = [&](const Vector<double> &numerators) -> Matrix<double> {
    return inverse_gaps_ * (numerators.asDiagonal() * minor_rows_.transpose()).eval();
  };
  const double of_defect = heights(sums(Vector<double>::Ones(frequencies_.size())),
                                   sums(modal.displacement), sums(modal.velocity), sampled, 0, time)
                               .sum();
  // The phases tθ are rounded, and so are the coordinates, in which u/h counts fully.
  const double size =
      shares_.cwiseProduct(modal.displacement).norm() + shares_.cwiseProduct(modal.velocity).norm();
  return of_defect + epsilon * (time * frequencies_.cwiseProduct(amplitudes(modal)).norm() +
                                4 * static_cast<double>(frequencies_.size() + 2) * size);
}

} // namespace resolvent
