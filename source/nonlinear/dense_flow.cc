#include "nonlinear/dense_flow.h"

namespace resolvent {
namespace {

/// At this norm of tL, so many terms of the exponential series leave less than rounding.
constexpr double small_norm = 1.0 / 32;
constexpr Index series_terms = 8;

} // namespace

DenseFlow::DenseFlow(Matrix<double> matrix)
    : matrix_(std::move(matrix)),
      first_time_(small_norm / std::max(matrix_.cwiseAbs().colwise().sum().maxCoeff(), 1e-200)) {}

const Matrix<double> &DenseFlow::change(Index level) const {
  if (changes_.empty()) {
    const Matrix<double> small = first_time_ * matrix_;
    Matrix<double> sum = small / series_terms;
    for (Index k = series_terms - 1; k > 0; --k)
      sum = (small + small * sum) / static_cast<double>(k);
    changes_.push_back(sum);
  }
  // Without the identity in them, slow modes keep their digits through all the squarings.
  while (count(changes_) <= level)
    changes_.emplace_back(2 * changes_.back() + changes_.back() * changes_.back());
  return changes_[level];
}

DenseResponse::DenseResponse(const DenseFlow &flow, double length, const Matrix<double> &drives)
    : flow_(flow), length_(length), loads_(Matrix<double>::Zero(drives.rows(), drives.cols() + 2)) {
  loads_.middleCols(1, drives.cols()) = drives;
  if (!(flow.time(0) > 0 && flow.time(0) <= length))
    return;
  responses_.push_back(short_motion(flow.time(0) / length, 0 * loads_, shift(0)));
  for (Index level = 0; flow.time(level + 1) <= length; ++level) {
    const Matrix<double> half = responses_.back();
    responses_.emplace_back(half + flow.change(level) * half +
                            half * shift(flow.time(level) / length));
  }
}

Matrix<double> DenseResponse::shift(double time) const {
  const Index n = loads_.cols();
  Matrix<double> result = Matrix<double>::Zero(n, n);
  double term = 1;
  for (Index k = 0; k < n; term *= time / static_cast<double>(++k))
    result.diagonal(-k).setConstant(term);
  return result;
}

Matrix<double> DenseResponse::short_motion(double time, const Matrix<double> &y,
                                           const Matrix<double> &p) const {
  const Index n = loads_.cols();
  Matrix<double> sum = y;
  Matrix<double> term = y;
  Matrix<double> powers = p;
  for (Index k = 1; time > 0 && k <= series_terms + n; ++k) {
    const double factor = time / static_cast<double>(k);
    term = factor * (length_ * (flow_.matrix() * term) + loads_ * powers);
    powers.bottomRows(n - 1) = factor * powers.topRows(n - 1).eval();
    powers.row(0).setZero();
    sum += term;
  }
  return sum;
}

Vector<double> DenseResponse::sum(double time, Index j) const {
  Vector<double> y = loads_.col(j == 0 ? 1 : 0);
  Vector<double> p = Vector<double>::Unit(loads_.cols(), 2 - j);
  for (Index level = count(responses_) - 1; level >= 0; --level)
    if (const double part = flow_.time(level) / length_; part <= time) {
      y += flow_.change(level) * y + responses_[level] * p;
      p = shift(part) * p;
      time -= part;
    }
  return short_motion(time, y, p);
}

} // namespace resolvent
