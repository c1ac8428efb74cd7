#include "equations/harmonic_basis.h"

namespace resolvent {
namespace {

void resize(Matrix<double> &matrix, Index rows, Index columns) {
  matrix.conservativeResizeLike(Matrix<double>::Zero(rows, columns));
}

void append(HarmonicBasis::Images &images, const Vector<double> &coordinates, double error) {
  const Index n = images.errors.size();
  resize(images.coordinates, coordinates.size(), n + 1);
  images.coordinates.col(n) = coordinates;
  images.errors.conservativeResize(n + 1);
  images.errors[n] = error;
}

} // namespace

HarmonicBasis::HarmonicBasis(const ShiftedStiffness &system, const Matrix<double> &loads)
    : system_(system), total_size_(system.pencil.communicator().total(loads.rows())),
      vectors_(loads.rows()) {
  for (Index j = 0; j < loads.cols(); ++j)
    if (system.pencil.communicator().any(!loads.col(j).isZero(0)))
      add_image(loads.col(j), of_loads_);
    else
      append(of_loads_, Vector<double>::Zero(vectors_.columns()), 0);
}

void HarmonicBasis::add_image(In<double> b, Images &images) {
  Pencil &pencil = system_.pencil;
  const Index n = vectors_.columns();
  Vector<double> x(b.size());
  double error = system_.solve(b, x);
  if (!std::isfinite(error))
    throw Failure(Status::not_finite, "a load or a solve holds NaN or infinity");
  Vector<double> coordinates = Vector<double>::Zero(n);
  // S x, for which b stands in the first pass.
  Vector<double> weighted = b;
  Vector<double> of_mass(b.size());
  double remainder = 0;
  constexpr int most_passes = 4;
  for (int pass = 0; pass < most_passes; ++pass) {
    if (pass > 0) {
      pencil.apply_matrices(x, of_mass, weighted);
      weighted += system_.shift * of_mass;
    }
    Vector<double> dots(n + 1);
    dots << vectors_.dots(n, weighted), x.dot(weighted);
    pencil.communicator().sum(dots.data(), n + 1);
    vectors_.add_combinations(-dots.head(n), x);
    coordinates += dots.head(n);
    remainder = std::sqrt(std::abs(dots[n] - dots.head(n).squaredNorm()));
    if (pass > 0 && dots.head(n).norm() <= 0.1 * remainder)
      break;
  }
  error += 8 * epsilon * std::hypot(coordinates.norm(), remainder);
  // What is no larger than the error is no direction, and counts as error.
  if (remainder <= error || n == total_size_)
    return append(images, coordinates, error + remainder);
  vectors_.append() = x / remainder;
  for (Matrix<double> *small :
       {&space_, &of_loads_.coordinates, &of_mass_.coordinates, &of_damping_.coordinates})
    resize(*small, n + 1, small->cols());
  coordinates.conservativeResize(n + 1);
  coordinates[n] = remainder;
  append(images, coordinates, error);
}

void HarmonicBasis::add_damping_image(In<double> v, In<double> of_mass) {
  Pencil &pencil = system_.pencil;
  const Vector<double> nothing = Vector<double>::Zero(vectors_.columns());
  if (!pencil.has_damping())
    return append(of_damping_, nothing, 0);
  Vector<double> drag(v.size());
  pencil.apply_damping(v, drag);
  if (!system_.damping.is_proportional)
    return add_image(drag, of_damping_);
  Vector<double> of_stiffness(v.size());
  pencil.apply_stiffness(v, of_stiffness);
  drag -=
      system_.damping.floor.of_mass * of_mass + system_.damping.floor.of_stiffness * of_stiffness;
  // S is at least sM.
  const double square =
      pencil.communicator().sum(drag.cwiseAbs2().cwiseQuotient(pencil.mass_diagonal()).sum());
  append(of_damping_, nothing, std::sqrt(spread_of_mass * square / system_.shift));
}

void HarmonicBasis::project_newest(const Images &images, Matrix<double> &projection) const {
  const Index last = dimension() - 1;
  resize(projection, last + 1, last + 1);
  projection.col(last) = space_.transpose() * images.coordinates.col(last);
  projection.row(last) = space_.col(last).transpose() * images.coordinates;
}

void HarmonicBasis::extend(const Vector<double> &direction) {
  const auto outside = [&](Vector<double> c) {
    for (int pass = 0; pass < 2; ++pass)
      c -= space_ * (space_.transpose() * c);
    return c;
  };
  Vector<double> c = outside(direction);
  if (!(c.norm() > 1e-3 * direction.norm())) {
    Index least_covered = 0;
    space_.rowwise().squaredNorm().minCoeff(&least_covered);
    c = outside(Vector<double>::Unit(c.size(), least_covered));
  }
  resize(space_, c.size(), dimension() + 1);
  space_.rightCols(1) = c.normalized();

  Vector<double> v = Vector<double>::Zero(system_.pencil.size());
  vectors_.add_combinations(space_.rightCols(1), v);
  Vector<double> of_mass(v.size());
  system_.pencil.apply_mass(v, of_mass);
  add_image(of_mass, of_mass_);
  add_damping_image(v, of_mass);
  project_newest(of_mass_, projected_mass_);
  project_newest(of_damping_, projected_damping_);
}

} // namespace resolvent
