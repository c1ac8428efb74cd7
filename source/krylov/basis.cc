#include "krylov/basis.h"

#include "base/huge_pages.h"
#include "base/threads.h"

namespace resolvent {
namespace {

template <typename Scalar>
void grow(Matrix<Scalar> &matrix, Index rows, Index columns) {
  Matrix<Scalar> grown(rows, columns);
  grown.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
  grown.bottomRows(rows - matrix.rows()).setZero();
  grown.rightCols(columns - matrix.cols()).setZero();
  matrix.swap(grown);
}

} // namespace

template <typename Scalar>
Basis<Scalar>::Basis(Operator<Scalar> &op, KrylovSpace space, double h, In<Scalar> start)
    : op_(op), space_(space), h_(h), total_size_(op.communicator().total(op.size())),
      vectors_(op.size()), images_(op.size()), weighted_(op.size(), has_adjoint() ? 4 : 3) {
  prefer_huge_pages(weighted_);
  Out<Scalar> first = vectors_.append();
  first = start;
  start_null_part_ = op.null_modes().remove(first);
  start_norm_ = op.norm(first);
  if (!std::isfinite(start_norm_))
    throw Failure(Status::not_finite, "the data holds NaN or infinity");
  exhausted_ = start_norm_ == 0;
  if (exhausted_)
    return;
  first *= 1 / start_norm_;
  op.weigh(first, weighted_.col(0));
}

template <typename Scalar>
void Basis<Scalar>::extend(double accuracy) {
  const Communicator &communicator = op_.communicator();
  const Index n = dimension() + 1;
  Out<Scalar> w = vectors_.append();
  const Out<Scalar> v = vectors_.column(n - 1);

  if (has_adjoint())
    op_.adjoint()->apply_both_weighted(v, weighted_.col(0), weighted_.col(1), weighted_.col(3));
  else
    op_.apply_weighted(v, weighted_.col(0), weighted_.col(1));
  double error = 0;
  if (space_ == KrylovSpace::resolvent) {
    error = op_.solve(h_, v, weighted_.col(0), accuracy, w);
  } else {
    error = std::abs(h_) * op_.stepping().apply(v, nullptr, accuracy, w);
    w *= h_;
  }
  op_.weigh(w, weighted_.col(2));

  // One sweep over V and one reduction give a column each of V* B V, L and H.
  Matrix<Scalar> dots = vectors_.dots(n, weighted_);
  communicator.sum(dots.data(), dots.size());
  if (!dots.allFinite() || !std::isfinite(error))
    throw Failure(Status::not_finite, "the operator or its solver returned NaN or infinity");
  grow_projection(dots);
  grow(overlap_, n, n);
  dots(n - 1, 0) -= 1;
  overlap_.col(n - 1) = dots.col(0);
  overlap_.row(n - 1) = dots.col(0).adjoint();

  // Correcting for the overlap keeps old rounding errors from growing, as a second Gram-Schmidt
  // pass would. That pass is then needed only after heavy cancellation.
  Vector<Scalar> coefficients = dots.col(2) - overlap_ * dots.col(2);
  vectors_.add_combinations(-coefficients, w);
  double remainder = finish_vector(w);
  const double length = std::hypot(coefficients.norm(), remainder);
  if (remainder < 0.02 * length) {
    Vector<Scalar> correction = vectors_.dots(n, weighted_.col(0));
    communicator.sum(correction.data(), n);
    vectors_.add_combinations(-correction, w);
    coefficients += correction;
    remainder = finish_vector(w);
  }

  exhausted_ = remainder <= 16 * epsilon * length || n >= total_size_ - op_.null_modes().count();
  grow(hessenberg_, n + 1, n);
  hessenberg_.col(n - 1).head(n) = coefficients;
  column_errors_.conservativeResize(n);
  column_errors_[n - 1] = error + 2 * epsilon * length + (exhausted_ ? remainder : 0);
  if (op_.null_modes().count() > 0) {
    grow(drifts_, op_.null_modes().count(), n);
    drifts_.col(n - 1) = h_ * op_.null_modes().drift(v);
  }
  if (exhausted_)
    return;
  hessenberg_(n, n - 1) = remainder;
  subdiagonal_ *= h_ / remainder;
  assign(w, w * (1 / remainder));
  assign(weighted_.col(0), weighted_.col(0) * (1 / remainder));
}

/// Leaves B w in the first work column and returns the norm of w.
template <typename Scalar>
double Basis<Scalar>::finish_vector(Out<Scalar> w) {
  op_.null_modes().remove(w);
  op_.weigh(w, weighted_.col(0));
  Vector<Scalar> sums(2);
  sums << w.dot(weighted_.col(0)), w.dot(weighted_.col(1));
  op_.communicator().sum(sums.data(), 2);
  subdiagonal_ = sums[1];
  if (std::real(sums[0]) < -1e-10)
    throw Failure(Status::not_dissipative, "the inner product is not positive definite; the mass "
                                           "matrix, and for waves the stiffness matrix, must be");
  return std::sqrt(std::abs(sums[0]));
}

template <typename Scalar>
void Basis<Scalar>::grow_projection(const Matrix<Scalar> &dots) {
  const Vector<Scalar> column = h_ * dots.col(1);
  const Index n = column.size();
  grow(projection_, n, n);
  if (has_adjoint()) {
    projection_.row(n - 1) = h_ * dots.col(3).adjoint();
    projection_.col(n - 1) = column;
    return;
  }
  if (structure() == Structure::dissipative) {
    Vector<Scalar> row = images_.dots(n - 1, vectors_.column(n - 1));
    op_.communicator().sum(row.data(), row.size());
    images_.append() = weighted_.col(1);
    projection_.row(n - 1).head(n - 1) = h_ * row.adjoint();
    projection_.col(n - 1) = column;
    return;
  }
  const double sign = structure() == Structure::self_adjoint ? 1 : -1;
  projection_.row(n - 1) = sign * column.adjoint();
  double mismatch = std::abs(projection_(n - 1, n - 1) - column[n - 1]);
  if (n > 1)
    mismatch += std::abs(projection_(n - 1, n - 2) - subdiagonal_);
  projection_(n - 1, n - 1) = 0.5 * (projection_(n - 1, n - 1) + column[n - 1]);
  projection_.col(n - 1).head(n - 1) = column.head(n - 1);
  // A lone diagonal entry of a skew operator is all rounding, so there is nothing to compare with.
  if (n > 1 && mismatch > 1e-6 &&
      mismatch > 1e-6 * (1 + std::sqrt(projection_.cwiseAbs2().maxCoeff())))
    throw Failure(Status::not_dissipative,
                  std::string("the operator is not ") + (sign > 0 ? "self" : "skew") +
                      "-adjoint in the given inner product; check the symmetry of its matrices, "
                      "or declare it as Structure::dissipative");
}

template class Basis<double>;
template class Basis<Complex>;

} // namespace resolvent
