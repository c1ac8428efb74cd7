#include "nonlinear/projected_flow.h"

#include "krylov/response.h"
#include "krylov/small_eigenproblems.h"

#include <array>

namespace resolvent {
namespace {

constexpr Complex unit(0, 1);
/// At so low a frequency, in units of the span, complex arithmetic gives the limit for 0.
constexpr double lowest_frequency = 1e-30;

Matrix<double> on_diagonal(const Matrix<double> &first, const Matrix<double> &second) {
  Matrix<double> both = Matrix<double>::Zero(2 * first.rows(), 2 * first.cols());
  both.topLeftCorner(first.rows(), first.cols()) = first;
  both.bottomRightCorner(first.rows(), first.cols()) = second;
  return both;
}

} // namespace

ProjectedFlow::ProjectedFlow(const ChangingSystem &system, const LastingBasis &basis,
                             bool in_energy, double span)
    : system_(system), stiffness_(basis.stiffness()), damping_(basis.damping()),
      weights_(Matrix<double>::Ones(basis.dimension(), system.structure.components())) {
  const Index n = basis.dimension();
  if (n == 0)
    return;
  shapes_ = eigenvectors_of_pencil((stiffness_ + stiffness_.transpose()) / 2, basis.mass());
  to_shapes_ = shapes_.transpose() * basis.mass();
  const Matrix<double> pushes = stiffness_ * shapes_;
  squares_ = pushes.cwiseProduct(shapes_).colwise().sum();
  const Matrix<Complex> in = to_shapes_;
  const Matrix<Complex> out = shapes_;
  if (!system.structure.oscillates()) {
    if (!system.pencil.is_symmetric()) {
      couple(-shapes_.transpose() * pushes, to_shapes_, shapes_);
      return;
    }
    eigenvalues_ = -squares_;
    to_modes_ = in;
    from_modes_ = out;
    return;
  }
  to_modes_.resize(n, 2 * n);
  from_modes_.resize(2 * n, n);
  if (system.structure.is_complex()) {
    eigenvalues_ = -unit * squares_;
    to_modes_ << in, unit * in;
    from_modes_ << out, -unit * out;
    return;
  }
  const Vector<double> scales = (squares_.array().abs() + 1 / (span * span)).sqrt();
  weights_.col(in_energy ? 0 : 1) = scales.array().pow(in_energy ? 2 : -2);
  const double rounding = 100 * epsilon * squares_.cwiseAbs().maxCoeff();
  if (system.pencil.has_damping() || squares_.minCoeff() < -rounding - epsilon / (span * span)) {
    Matrix<double> matrix = Matrix<double>::Zero(2 * n, 2 * n);
    matrix.topRightCorner(n, n).diagonal() = scales;
    matrix.bottomLeftCorner(n, n).diagonal() = -squares_.cwiseQuotient(scales);
    if (system.pencil.has_damping())
      matrix.bottomRightCorner(n, n) = -shapes_.transpose() * damping_ * shapes_;
    couple(matrix, on_diagonal(scales.asDiagonal() * to_shapes_, to_shapes_),
           on_diagonal(shapes_ * scales.cwiseInverse().asDiagonal(), shapes_));
    return;
  }
  // A mode is v + iωu.
  const Vector<double> frequencies =
      squares_.cwiseMax(0.0).cwiseSqrt().cwiseMax(lowest_frequency / span);
  eigenvalues_ = unit * frequencies;
  to_modes_ << eigenvalues_.asDiagonal() * in, in;
  from_modes_ << out * Vector<Complex>(-unit * frequencies.cwiseInverse()).asDiagonal(), out;
}

/// For a matrix that acts on `into` times the state, and whose result `out_of` takes back.
void ProjectedFlow::couple(const Matrix<double> &matrix, const Matrix<double> &into,
                           const Matrix<double> &out_of) {
  coupling_.emplace(matrix);
  to_modes_ = into;
  from_modes_ = out_of;
}

Vector<double> ProjectedFlow::squares_by_mode(const State &state) const {
  return (to_shapes_ * state).cwiseAbs2().cwiseProduct(weights_).rowwise().sum();
}

double ProjectedFlow::norm(const State &state) const {
  return std::sqrt(squares_by_mode(state).sum());
}

double ProjectedFlow::band(const State &rate, double negligible) const {
  const Vector<double> squares = squares_by_mode(rate);
  double tail = 0;
  for (Index k = squares.size() - 1; k >= 0 && squares_[k] > 0; --k) {
    const double frequency = std::pow(squares_[k], 1.0 / system_.structure.order);
    tail += squares[k] / (frequency * frequency);
    if (tail > negligible * negligible)
      return frequency;
  }
  return 0;
}

State ProjectedFlow::without_tail(const State &state, double frequency, double negligible) const {
  const Vector<double> squares = squares_by_mode(state);
  const double least_square = std::pow(frequency, system_.structure.order);
  Index length = 0;
  for (Index k = squares.size() - 1; k >= 0 && squares_[k] > least_square; --k)
    if (squares.tail(squares.size() - k).sum() <= negligible * negligible)
      ++length;
  return length == 0 ? state
                     : state - shapes_.rightCols(length) * (to_shapes_.bottomRows(length) * state);
}

State ProjectedFlow::rate(const State &state, const Matrix<double> &load) const {
  Matrix<double> force = load - stiffness_ * system_.displaced(state);
  if (damping_.size() > 0)
    force -= damping_ * state.col(1);
  State result = state.rowwise().reverse();
  result.rightCols(force.cols()) = shapes_ * (shapes_.transpose() * force);
  return result;
}

Vector<Complex> ProjectedFlow::to_modes(const State &state) const {
  return to_modes_ * Vector<Complex>(state.reshaped());
}

State ProjectedFlow::from_modes(const Vector<Complex> &amounts) const {
  const Vector<double> entries = (from_modes_ * amounts).real();
  return entries.reshaped(weights_.rows(), weights_.cols());
}

ProjectedMotion::ProjectedMotion(std::shared_ptr<const ProjectedFlow> flow, State start,
                                 double length, const std::vector<Matrix<double>> &load)
    : flow_(std::move(flow)), start_(std::move(start)), length_(length),
      drives_(flow_->modes(), count(load)) {
  // Only the change goes through the modes, so that their rounding leaves a large offset alone.
  double factorial = 1;
  for (Index k = 0; k < count(load); factorial *= static_cast<double>(++k))
    drives_.col(k) =
        factorial * length * flow_->to_modes(flow_->rate((k == 0 ? 1 : 0) * start_, load[k]));
  if (const std::optional<DenseFlow> &coupling = flow_->coupling())
    coupled_.emplace(*coupling, length, drives_.real());
}

State ProjectedMotion::sum(double time, Index integrations) const {
  if (coupled_)
    return flow_->from_modes(coupled_->sum(time, integrations));
  Vector<Complex> amounts = Vector<Complex>::Zero(drives_.rows());
  std::array<Complex, 16> phi;
  for (Index mode = 0; mode < amounts.size(); ++mode) {
    phi_functions(time * length_ * flow_->eigenvalues()[mode], drives_.cols() + integrations,
                  phi.data());
    for (Index k = drives_.cols() - 1; k >= 0; --k)
      amounts[mode] = time * amounts[mode] + phi[k + integrations] * drives_(mode, k);
  }
  return std::pow(time, integrations) * flow_->from_modes(amounts);
}

} // namespace resolvent
