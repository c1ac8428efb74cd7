#include "nonlinear/lasting_basis.h"

#include "base/threads.h"

#include <utility>

namespace resolvent {
namespace {

constexpr Index first_room = 32;
/// So many rows of some dozen columns stay in the cache.
constexpr Index rows_at_once = 1024;

} // namespace

LastingBasis::LastingBasis(const FrozenOperator &op)
    : op_(op), pencil_(op.system().pencil),
      total_size_(pencil_.communicator().total(pencil_.size())), weights_(pencil_.mass_diagonal()),
      vectors_(pencil_.size(), 0), mass_images_(vectors_), stiffness_images_(vectors_),
      damping_images_(pencil_.has_damping() ? pencil_.size() : 0, 0),
      largest_eigenvalue_(pencil_.guess_largest_eigenvalue()) {}

Matrix<double> LastingBasis::summed(Matrix<double> matrix) const {
  pencil_.communicator().sum(matrix.data(), matrix.size());
  return matrix;
}

Matrix<double> LastingBasis::project(const Eigen::Ref<const Matrix<double>> &loads) const {
  return summed(vectors().transpose() * loads);
}

void LastingBasis::form_images(Index column) {
  op_.apply(vectors_.col(column), mass_images_.col(column), stiffness_images_.col(column));
  if (pencil_.has_damping())
    pencil_.apply_damping(vectors_.col(column), damping_images_.col(column));
}

Vector<double> LastingBasis::add(Vector<double> x) {
  const Index n = dimension();
  const auto norm = [&] {
    return std::sqrt(pencil_.communicator().sum(x.dot(weights_.cwiseProduct(x))));
  };
  Vector<double> coordinates = Vector<double>::Zero(n);
  const double scale = pencil_.communicator().max(x.lpNorm<Eigen::Infinity>());
  if (!(scale > std::numeric_limits<double>::min() && std::isfinite(scale)))
    return coordinates;
  x /= scale;
  const double length = norm();
  double rest = length;
  // A second pass is needed after cancellation, and a third if only rounding was left.
  for (int pass = 0; pass < 3 && n > 0; ++pass) {
    const Vector<double> overlaps = project(weights_.cwiseProduct(x));
    x.noalias() -= vectors() * overlaps;
    coordinates += overlaps;
    if (const double before = std::exchange(rest, norm()); rest > 0.01 * before)
      break;
  }
  if (rest <= 4 * epsilon * length || fills_space())
    return scale * coordinates;

  if (n == vectors_.cols())
    for (Matrix<double> *columns : {&vectors_, &mass_images_, &stiffness_images_, &damping_images_})
      columns->conservativeResize(Eigen::NoChange, std::max(n + n / 2, first_room));
  vectors_.col(n) = x / rest;
  form_images(n);
  const auto all = Eigen::seqN(0, n + 1);
  const auto extend = [&](Matrix<double> &small, const Matrix<double> &images) {
    small.conservativeResize(n + 1, n + 1);
    small.col(n) = summed(vectors_(Eigen::all, all).transpose() * images.col(n));
    small.row(n) = small.col(n).transpose().eval();
  };
  extend(mass_, mass_images_);
  extend(stiffness_, stiffness_images_);
  if (pencil_.has_damping())
    extend(damping_, damping_images_);
  if (!pencil_.is_symmetric())
    stiffness_.row(n) = summed(vectors_.col(n).transpose() * stiffness_images_(Eigen::all, all));
  coordinates.conservativeResize(n + 1);
  coordinates[n] = rest;
  return scale * coordinates;
}

void LastingBasis::keep(const Matrix<double> &q) {
  for (Matrix<double> *columns : {&vectors_, &mass_images_, &stiffness_images_, &damping_images_})
    for (Index first = 0; first < columns->rows(); first += rows_at_once) {
      auto rows = columns->middleRows(first, std::min(rows_at_once, columns->rows() - first));
      rows.leftCols(q.cols()) = (rows.leftCols(q.rows()) * q).eval();
    }
  for (Matrix<double> *small : {&mass_, &stiffness_, &damping_})
    if (small->size() > 0)
      *small = q.transpose() * *small * q;
}

bool LastingBasis::refresh() {
  if (std::exchange(version_, op_.version()) == op_.version())
    return false;
  for (Index column = 0; column < dimension(); ++column)
    form_images(column);
  mass_ = project(mass_images_.leftCols(dimension()));
  stiffness_ = project(stiffness_images_.leftCols(dimension()));
  return true;
}

void LastingBasis::subtract_images(const Matrix<double> &of_mass,
                                   const Matrix<double> &of_stiffness,
                                   const Matrix<double> &of_damping, Matrix<double> &loads) const {
  loads.noalias() -= mass_images_.leftCols(dimension()) * of_mass;
  loads.noalias() -= stiffness_images_.leftCols(dimension()) * of_stiffness;
  if (pencil_.has_damping())
    loads.noalias() -= damping_images_.leftCols(dimension()) * of_damping;
}

Matrix<double> LastingBasis::gram_of_loads(const Matrix<double> &loads) const {
  Matrix<double> gram = Matrix<double>::Zero(loads.cols(), loads.cols());
  for (Index first = 0; first < loads.rows(); first += rows_at_once) {
    const auto rows = Eigen::seqN(first, std::min(rows_at_once, loads.rows() - first));
    const Matrix<double> scaled =
        weights_(rows).cwiseInverse().asDiagonal() * loads(rows, Eigen::all);
    gram.noalias() += scaled.transpose() * loads(rows, Eigen::all);
  }
  return summed(gram);
}

double LastingBasis::rounding_of(In<double> coordinates) const {
  return epsilon * largest_eigenvalue_ * coordinates.stableNorm();
}

} // namespace resolvent
