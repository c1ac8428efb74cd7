#pragma once

#include "physics/elasticity/supports.h"

namespace resolvent {

struct FluxSetting {
  const ElementSpace &space;
  const Form &form;
  const Regions &boundaries;
  Geometry geometry;
  int directions;
  const std::vector<Restraint> &restraints;
  const DirichletNodes &dirichlet;
  /// As in NodalMatrices.
  const std::vector<Eigen::Triplet<double>> &face_springs;
  const std::vector<Eigen::Triplet<double>> &face_damping;
};

/// Nothing communicates.
FluxRows make_flux_rows(const FluxSetting &setting);

} // namespace resolvent
