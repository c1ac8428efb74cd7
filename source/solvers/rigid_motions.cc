#include "solvers/rigid_motions.h"

#include <Eigen/Eigenvalues>

namespace resolvent {
namespace {

/// One for each part.
using SmallMatrices = std::vector<Matrix<double>>;
using Eigenproblem = Eigen::SelfAdjointEigenSolver<Matrix<double>>;

/// An eigenvalue of a Gram matrix below this part of the largest is rounding.
constexpr double lost_in_gram = 64 * epsilon;

SmallMatrices products(const PartAlgebra &parts, const Matrix<double> &left,
                       const Matrix<double> &right) {
  SmallMatrices result(parts.count(), Matrix<double>(left.cols(), right.cols()));
  for (Index j = 0; j < right.cols(); ++j) {
    const Matrix<double> dots = parts.dots(left, right.col(j));
    for (Index part = 0; part < parts.count(); ++part)
      result[part].col(j) = dots.row(part);
  }
  return result;
}

/// Makes the columns orthonormal on each part, and zero where they depend on the others.
void orthonormalize(const PartAlgebra &parts, const LinearMap<double> &weigh,
                    Matrix<double> &columns) {
  // The second pass mends what the first loses on a small part that is far from the origin.
  for (int pass = 0; pass < 2; ++pass) {
    Matrix<double> images(columns.rows(), columns.cols());
    for (Index j = 0; j < columns.cols(); ++j)
      weigh(columns.col(j), images.col(j));
    SmallMatrices mixtures = products(parts, columns, images);
    for (Matrix<double> &gram : mixtures) {
      const Vector<double> scales =
          (gram.diagonal().array() > 0).select(gram.diagonal().array().rsqrt(), 0);
      const Eigenproblem scaled(scales.asDiagonal() * gram * scales.asDiagonal());
      const Eigen::ArrayXd squares = scaled.eigenvalues();
      const Vector<double> factors =
          (squares > lost_in_gram * squares.maxCoeff()).select(squares.rsqrt(), 0);
      gram = scales.asDiagonal() * scaled.eigenvectors() * factors.asDiagonal();
    }
    parts.mix(mixtures, columns);
  }
}

} // namespace

std::shared_ptr<const NullSpace> unresisted_motions(Pencil &pencil, const SparseMatrix &stiffness,
                                                    const RigidMotions &motions, double rounding) {
  const Parts groups = find_parts(stiffness, Flags::Constant(pencil.size(), true), Links::pattern);
  const PartAlgebra parts(pencil.communicator(), groups);
  Matrix<double> vectors = motions.vectors;
  orthonormalize(
      parts, [](In<double> x, Out<double> y) { y = x; }, vectors);

  // Each row counts by its own stiffness, so that a soft support shows beside a stiff body.
  const Eigen::ArrayXd diagonal = stiffness.diagonal();
  Matrix<double> strains(vectors.rows(), vectors.cols());
  for (Index j = 0; j < vectors.cols(); ++j) {
    stiffness.multiply(vectors.col(j), strains.col(j));
    strains.col(j) = (diagonal > 0).select(strains.col(j).array() / diagonal, 0);
    if (motions.sprung.size() > 0)
      strains.col(j) = motions.sprung.select(vectors.col(j), strains.col(j));
  }
  SmallMatrices mixtures = products(parts, strains, strains);
  const SmallMatrices lengths = products(parts, vectors, vectors);
  bool any_is_free = false;
  for (Index part = 0; part < parts.count(); ++part) {
    Matrix<double> &gram = mixtures[part];
    const double limit = std::max(rounding * rounding, lost_in_gram * gram.trace());
    // A column of zeros is no motion.
    gram.diagonal() += 4 * limit * (lengths[part].diagonal().array() < 0.5).cast<double>().matrix();
    const Eigenproblem resistance(gram);
    const Vector<double> is_free = (resistance.eigenvalues().array() < limit).cast<double>();
    gram = resistance.eigenvectors() * is_free.asDiagonal();
    any_is_free = any_is_free || is_free.any();
  }
  if (!any_is_free)
    return nullptr;
  parts.mix(mixtures, vectors);
  orthonormalize(
      parts, [&](In<double> x, Out<double> y) { pencil.apply_mass(x, y); }, vectors);
  return std::make_shared<NullSpace>(pencil, groups, std::move(vectors));
}

} // namespace resolvent
