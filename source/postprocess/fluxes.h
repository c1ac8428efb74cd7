#pragma once

#include "loads/load_case.h"
#include "postprocess/flux_rows.h"
#include "solvers/shifted_solver.h"
#include "system/solution.h"

namespace resolvent {

/// The inflow through each boundary region, and what it balances, for finite elements and a real
/// equation. All is collective.
class Fluxes {
public:
  /// Each value is there for each direction.
  struct Balance {
    Vector<double> inflows;
    /// The integral of the sources, the point sources and the nonlinearity.
    Vector<double> source;
    /// ∫ ρ u' for heat, and ∫ ρ u'' for waves.
    Vector<double> storage;
    /// ∫ c u + ∫ d u', which the reaction and the damping in the volume take.
    Vector<double> absorption;
    /// ∫ ρ b·grad u, which is what a flow without sources carries out less what it brings in.
    Vector<double> convection;
  };

  explicit Fluxes(const LoadCase &loads);

  /// Finds the regions that have a condition or data. What passes any other is no inflow.
  std::vector<bool> regions_with_inflow() const;
  /// Whether these two terms of the balance can be other than zero.
  bool has_absorption() const;
  bool has_convection() const { return !system_.pencil().is_symmetric(); }

  /// `prescribed_rate` is ChangeOfVariable::prescribed_rate, or null for a steady state.
  Balance at(const Solution &solution, const NodalFields &fields, double time,
             const Vector<double> *prescribed_rate);

private:
  /// The highest derivative in time at all nodes, from the equation.
  Vector<double> rate_of(const Solution &solution, const Vector<double> &load,
                         const Vector<double> &prescribed_rate, const LinearMap<double> &more_mass);

  System &system_;
  const Space &space_ = system_.space();
  const std::vector<DataTerm> &terms_;
  const ChangingTerms &changing_;
  FluxRows rows_;
  std::unique_ptr<ShiftedSolver<double>> mass_solver_;
};

} // namespace resolvent
