#pragma once

#include "physics/model.h"
#include "physics/tensor_field.h"

namespace resolvent {

/// The coefficients of the scalar form. Evaluating one checks its sign.
class Coefficients {
public:
  Coefficients(const Model &model, const Regions &materials, int dimension);

  double density(const Point &point, int region) const { return density_.positive(point, region); }
  Eigen::Matrix3d diffusion(const Point &point, int region) const {
    return diffusion_.positive_definite(point, region);
  }
  Point velocity(const Point &point, int region) const { return velocity_(point, region); }
  double reaction(const Point &point, int region) const { return reaction_(point, region); }
  double damping(const Point &point, int region) const {
    return damping_.not_negative(point, region);
  }

  const Field &reaction() const { return reaction_; }
  bool has_velocity() const { return !velocity_.is_zero(); }
  bool has_damping() const { return !damping_.is_zero(); }
  bool are_constant_in(int region) const;
  /// Refuses damping, and a density or diffusion that is not one number, for `discretization`.
  void require_uniform(const std::string &discretization) const;

private:
  Field density_;
  TensorField diffusion_;
  VectorField velocity_;
  Field reaction_;
  Field damping_;
};

} // namespace resolvent
