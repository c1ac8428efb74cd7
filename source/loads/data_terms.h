#pragma once

#include "loads/resolution.h"
#include "problem/problem.h"

namespace resolvent {

/// A source or a boundary value, at the points where the discretisation sees it.
struct DataTerm {
  enum class Kind { source, flux, prescribed };
  using ToNodal = std::function<Vector<double>(In<double>)>;

  Kind kind;
  Field field;
  std::shared_ptr<const Points> points;
  /// From values at the points to the nodes: their integrals, or for Dirichlet data their values.
  ToNodal to_nodal;
  Complex factor;
  /// Absent unless the mesh should resolve it.
  std::optional<Sampling> sampling = {};
  /// Of a boundary value.
  std::vector<bool> regions = {};
};

/// All that are not zero, for the solution less the constant `level`. Collective.
std::vector<DataTerm> data_terms(const Problem &problem, Discretization &space,
                                 const Constants &constants, double level = 0);

/// The part of a boundary value that depends on the solution, which data_terms() leaves out.
struct ChangingFlux {
  Field field;
  std::shared_ptr<const Quadrature> rule;
  Complex factor;
};
/// Collective.
std::vector<ChangingFlux> changing_fluxes(const Problem &problem, Discretization &space,
                                          const Constants &constants);

/// The boundary regions that have a condition, or data on them. What passes any other is no inflow.
std::vector<bool> regions_with_inflow(const Discretization &space,
                                      const std::vector<DataTerm> &terms);

/// The data of a real equation at one time, on this rank's nodes.
struct DataAtTime {
  /// Collective.
  DataAtTime(const std::vector<DataTerm> &terms, Discretization &space, double time);

  Vector<double> of_sources;
  Vector<double> of_boundaries;
  Vector<double> prescribed;
  /// This rank's part of the integral of the data over each boundary region, by direction.
  Vector<double> by_region;
};

/// The weights of the nodes in the value at a point of a list. Collective.
Eigen::SparseVector<double> locate(const Discretization &space, const Setting &point,
                                   const Constants &constants);

/// A field with Expression::Arguments::solution at the points of a quadrature.
Vector<double> sample(const Field &field, const Quadrature &rule, const NodalFields &solution,
                      double time);
/// The same from the solution's values there. `second` may be empty.
Vector<double> sample(const Field &field, const Points &points, double time, In<double> u,
                      In<double> second);

} // namespace resolvent
