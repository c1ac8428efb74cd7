#pragma once

#include "loads/resolution.h"
#include "problem/problem.h"
#include "system/system.h"

namespace resolvent {

/// A source or a boundary value, at the points where the discretisation sees it.
struct DataTerm {
  enum class Kind { source, flux, prescribed };
  using ToNodal = std::function<Vector<double>(In<double>)>;

  Kind kind;
  Field field;
  std::shared_ptr<const Points> points;
  /// Takes values at the points to their integrals at the nodes, or for Dirichlet data to values
  /// there.
  ToNodal to_nodal;
  Complex factor;
  /// This is set if the mesh should resolve the field.
  std::optional<Sampling> sampling = {};
  /// These are the regions of a boundary value.
  std::vector<bool> regions = {};
};

/// The part of a boundary value that depends on the solution.
struct ChangingFlux {
  Field field;
  std::shared_ptr<const PointMap> rule;
  Complex factor;
};

/// All sources and boundary values that are not zero.
struct Data {
  std::vector<DataTerm> terms;
  std::vector<ChangingFlux> changing_fluxes;
};

/// Collects the data of the solution less the constant `level`. Collective.
Data collect_data(const Problem &problem, System &system, const Constants &constants, double level);

/// The data of a real equation at one time, on this rank's nodes.
struct DataAtTime {
  /// Collective.
  DataAtTime(const std::vector<DataTerm> &terms, const Space &space, double time);

  Vector<double> of_sources;
  Vector<double> of_boundaries;
  Vector<double> prescribed;
  /// This rank's part of the integral of the data over each boundary region, by direction.
  Vector<double> by_region;
};

/// Gives the weights of the nodes in the value at a point of a list. Collective.
Eigen::SparseVector<double> locate(const Space &space, const Setting &point,
                                   const Constants &constants);

/// Evaluates a field with Expression::Arguments::solution at the points of a quadrature.
Vector<double> sample(const Field &field, const PointMap &rule, const NodalFields &solution,
                      double time);
/// Does the same from the solution's values there. `second` may be empty.
Vector<double> sample(const Field &field, const Points &points, double time, In<double> u,
                      In<double> second);

} // namespace resolvent
