#include "physics/elasticity/stress.h"

namespace resolvent {
namespace {

double von_mises(In<double> stress) {
  const double deviation = (stress.head<3>().array() - stress.head<3>().mean()).square().sum();
  return std::sqrt(1.5 * deviation + 3 * stress.tail(stress.size() - 3).squaredNorm());
}

} // namespace

DerivedField stress_field(const Form &form, int dimension) {
  const auto evaluate = [&form](const Point &x, int material, const PointValue &u,
                                Out<double> entries) {
    const Eigen::Matrix3d stress = form.flux(x, material, u);
    const Eigen::Matrix<double, 6, 1> all{stress(0, 0), stress(1, 1), stress(2, 2),
                                          stress(0, 1), stress(1, 2), stress(0, 2)};
    entries = all.head(entries.size());
  };
  return {"stress", dimension == 3 ? 6 : 4, evaluate, "von_mises", von_mises};
}

} // namespace resolvent
