#pragma once

#include "discretization/element_space.h"

namespace resolvent {

/// The integrals over this rank's cells, on its nodes and without regard to constraints.
struct NodalMatrices {
  LocalMatrix mass;
  LocalMatrix stiffness;
  LocalMatrix damping;
  /// K·1, which is the integral of the reaction and the Robin coefficient alone.
  Vector<double> row_sums;
  /// The largest -c/ρ, or 0.
  double well_depth = 0;
};

/// Robin boundaries add to K and absorbing ones to D. The result is an argument, because Eigen
/// cannot move sparse matrices. Nothing communicates.
void assemble(const ElementSpace &space, const Coefficients &coefficients,
              const BoundaryConditions &conditions, NodalMatrices &matrices);

/// Keeps the values that ElementSpace hands to a visitor, for repeated integration.
Quadrature record_quadrature(Index nodes,
                             const std::function<void(const ElementSpace::Visitor &)> &for_each);

} // namespace resolvent
