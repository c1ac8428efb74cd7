#include "equations/damping_model.h"

#include "solvers/conjugate_gradient.h"
#include "solvers/definiteness.h"

#include <Eigen/LU>

namespace resolvent {
namespace {

/// Matrices that were assembled or saved apart agree no better.
constexpr double agreement = 1e-11;
/// A floor is tried at this part of the mean damping. The bound is so many times too wide, which
/// costs a few solves.
constexpr double part_of_mean = 0.02;

/// M x, K x and D x.
Matrix<double> images_of(Pencil &pencil, In<double> x) {
  Matrix<double> images(x.size(), 3);
  pencil.apply_matrices(x, images.col(0), images.col(1));
  pencil.apply_damping(x, images.col(2));
  return images;
}

} // namespace

DampingModel find_damping_model(Pencil &pencil, In<double> smooth) {
  if (!pencil.has_damping())
    return {};
  const Communicator &ranks = pencil.communicator();
  const Vector<double> masses = pencil.mass_diagonal();
  const Vector<double> rough = white_load(pencil, 1).cwiseQuotient(masses);
  const Matrix<double> of_rough = images_of(pencil, rough);
  Eigen::Matrix<double, 2, 3> squares;
  squares << rough.transpose() * of_rough, smooth.transpose() * images_of(pencil, smooth);
  ranks.sum(squares.data(), squares.size());

  const auto fits = [&](const Eigen::Vector2d &factors) {
    const Eigen::ArrayXd rest = of_rough.col(2) - of_rough.leftCols(2) * factors;
    return factors.minCoeff() >= 0 &&
           ranks.sum((rest.square() / masses.array()).sum()) <=
               agreement * agreement *
                   ranks.sum((of_rough.col(2).array().square() / masses.array()).sum());
  };
  const Eigen::Array2d alone = squares(0, 2) / squares.row(0).head<2>().array();
  for (const Eigen::Vector2d &factors :
       {Eigen::Vector2d(alone[0], 0), Eigen::Vector2d(0, alone[1]),
        Eigen::Vector2d(squares.leftCols<2>().inverse() * squares.col(2))})
    if (factors.allFinite() && fits(factors))
      return {{factors[0], factors[1]}, true};

  const double of_stiffness = part_of_mean * alone[1];
  if (std::isfinite(of_stiffness) && is_positive_definite(pencil, {0, -of_stiffness, 1}))
    return {{0, of_stiffness}, false};
  const double of_mass = part_of_mean * std::min(alone[0], squares(1, 2) / squares(1, 0));
  return {{is_positive_definite(pencil, {-of_mass, 0, 1}) ? of_mass : 0, 0}, false};
}

} // namespace resolvent
