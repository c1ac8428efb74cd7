#include "krylov/profile_basis.h"

#include "base/failure.h"
#include "base/huge_pages.h"
#include "base/threads.h"

#include <Eigen/Cholesky>

namespace resolvent {
namespace {

/// The overlaps are known and enter the projection, so they need only keep it well conditioned.
constexpr double harmless_overlap = 1e-5;

void grow(Matrix<double> &matrix, Index rows, Index columns) {
  matrix.conservativeResizeLike(Matrix<double>::Zero(rows, columns));
}

} // namespace

ProfileBasis::ProfileBasis(SecondOrderSystem &system, double h, In<double> start, Index mean_count)
    : system_(system), h_(h),
      largest_dimension_(system.communicator().total(start.size()) - mean_count),
      vectors_(start.size()), images_(start.size(), 2) {
  prefer_huge_pages(images_);
  assign(vectors_.append(), start);
  measure_newest();
  exhausted_ = start_norm() == 0;
}

/// Enters the newest vector into the small matrices, by one sweep over V and one reduction. Returns
/// its inner products with the others.
Vector<double> ProfileBasis::measure_newest() {
  const Index n = vectors_.columns() - 1;
  system_.apply_matrices(vectors_.column(n), images_.col(0), images_.col(1));
  Matrix<double> dots = vectors_.dots(n + 1, images_);
  system_.communicator().sum(dots.data(), dots.size());
  if (!dots.allFinite())
    throw Failure(Status::not_finite, "the operator or its solver returned NaN or infinity");
  dots.col(1) *= h_ * h_;
  if (dots.row(n).sum() < -1e-10 * dots.row(n).cwiseAbs().sum())
    throw Failure(Status::not_dissipative, "the inner product is not positive definite; the mass "
                                           "matrix, and for waves the stiffness matrix, must be");
  lengths_.conservativeResize(n + 1);
  lengths_[n] = std::sqrt(std::abs(dots.row(n).sum()));
  grow(mass_, n + 1, n + 1);
  grow(stiffness_, n + 1, n + 1);
  if (lengths_[n] == 0)
    return Vector<double>::Zero(n);
  dots.array().colwise() /= lengths_.array() * lengths_[n];
  mass_.row(n) = mass_.col(n) = dots.col(0);
  stiffness_.row(n) = stiffness_.col(n) = dots.col(1);
  return lengths_[n] * dots.topRows(n).rowwise().sum();
}

/// What to subtract from Y v for the newest v. Three terms would do in exact arithmetic; all are
/// taken when the overlap that they leave has grown, and then twice in a row, as it has in both.
Vector<double> ProfileBasis::coefficients(double error) {
  const Index n = mass_.rows();
  const Matrix<double> gram = mass_ + stiffness_;
  const Vector<double> products = stiffness_.col(n - 1);
  const Index recent = std::min<Index>(n, 2);
  Vector<double> few = Vector<double>::Zero(n);
  few.tail(recent) = products.tail(recent);
  const double typical_remainder = n > 1 ? hessenberg_(n - 1, n - 2) : 0;
  if ((products - gram * few).norm() > std::max(harmless_overlap * typical_remainder, 10 * error))
    full_passes_due_ = 2;
  if (full_passes_due_ == 0)
    return few;
  --full_passes_due_;
  return gram.llt().solve(products);
}

void ProfileBasis::extend(double accuracy) {
  const Index n = dimension() + 1;
  Out<double> w = vectors_.append();
  Out<double> right_side = images_.col(1);
  assign(right_side, h_ * h_ / lengths_[n - 1] * right_side);
  const double error = system_.solve_profile(h_, right_side, accuracy, w);
  if (!std::isfinite(error))
    throw Failure(Status::not_finite, "the operator or its solver returned NaN or infinity");

  Vector<double> column = Vector<double>::Zero(n);
  Vector<double> subtracted = coefficients(error);
  // A further pass is needed only after heavy cancellation or a rough solve.
  for (int pass = 0; pass < 3; ++pass) {
    add_combinations(-subtracted, w);
    column += subtracted;
    system_.remove_means(w);
    const Vector<double> overlaps = measure_newest();
    if (overlaps.norm() <= 1e3 * harmless_overlap * lengths_[n])
      break;
    subtracted = (mass_ + stiffness_).topLeftCorner(n, n).llt().solve(overlaps);
  }

  const double remainder = lengths_[n];
  const double length = std::hypot(column.norm(), remainder);
  exhausted_ = remainder <= 16 * epsilon * length || n >= largest_dimension_;
  grow(hessenberg_, n + 1, n);
  hessenberg_.col(n - 1) << column, exhausted_ ? 0 : remainder;
  column_errors_.conservativeResize(n);
  column_errors_[n - 1] = error + 4 * epsilon * length + (exhausted_ ? remainder : 0);
  solve_error_ = std::max(solve_error_, length > 0 ? column_errors_[n - 1] / length : 0);
}

void ProfileBasis::add_combinations(const Matrix<double> &c,
                                    Eigen::Ref<Matrix<double>> profiles) const {
  vectors_.add_combinations(c.array().colwise() / lengths_.head(c.rows()).array(), profiles);
}

} // namespace resolvent
