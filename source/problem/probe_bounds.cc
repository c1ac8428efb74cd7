#include "problem/probe_bounds.h"

#include "solvers/shifted_solver.h"

namespace resolvent {
namespace {

/// sqrt(c* S⁻¹ c) for the shifted matrix S and the weights c of each direction of each probe.
std::vector<double> dual_norms(Discretization &space, const Probes &probes,
                               const Weights &weights) {
  const Index directions = space.directions();
  std::vector<double> norms(probes.size() * directions, infinity);
  try {
    const auto solver = make_solver(space.pencil(), weights);
    for (Index k = 0; k < count(norms); ++k)
      norms[k] = dual_norm(space.communicator(), *solver,
                           probe_functional(space, probes, k / directions, k % directions));
  } catch (const Failure &) {
    // The run's results stand without these bounds.
  }
  return norms;
}

} // namespace

Vector<double> probe_functional(const Discretization &space, const Probes &probes, Index probe,
                                Index direction) {
  return space.to_load(
      probes.weights().row(probe * probes.rows_of_one() + direction).transpose().toDense());
}

std::vector<double> probe_gains(Discretization &space, Equation equation, const Probes &probes,
                                const Aim &aim) {
  const std::vector<double> of_mass = dual_norms(space, probes, {1, 0});
  const bool in_energy = structure_of(equation).has_velocity() && !aim.displacement;
  // The energy bounds u* K u. With the integral of the velocity it bounds u* M u too, which a body
  // that floats needs. The factor 2 covers what the basis itself displaces.
  const std::vector<double> of_stiffness =
      in_energy ? dual_norms(space, probes, {std::pow(2 * aim.run_length, -2), 1}) : of_mass;
  const TimeStructure &structure = structure_of(equation);
  std::vector<double> gains;
  for (Index first = 0; first < count(of_mass); first += space.directions())
    for (Index component = 0; component < structure.components(); ++component)
      for (Index k = first; k < first + space.directions(); ++k)
        if (in_energy)
          gains.push_back(component == 0 ? std::sqrt(2) * of_stiffness[k] : of_mass[k]);
        else if (structure.has_velocity())
          gains.push_back(component == 0 ? of_mass[k] : infinity);
        else
          gains.push_back(of_mass[k] / aim.scale);
  return gains;
}

} // namespace resolvent
