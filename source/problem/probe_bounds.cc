#include "problem/probe_bounds.h"

#include "solvers/shifted_solver.h"

namespace resolvent {
namespace {

/// sqrt(c* S⁻¹ c) for the shifted matrix S and the weights c of each probe.
std::vector<double> dual_norms(Discretization &space, const Probes &probes,
                               const Weights &weights) {
  std::vector<double> norms(probes.size(), infinity);
  try {
    const auto solver = make_solver(space.pencil(), weights);
    Vector<double> image(space.pencil().size());
    for (Index k = 0; k < count(probes); ++k) {
      const Vector<double> functional = space.to_load(probes[k].toDense());
      const double error = solver->solve(functional, 0.01, image).error;
      norms[k] = std::sqrt(std::abs(space.communicator().sum(functional.dot(image)))) + 2 * error;
    }
  } catch (const Failure &) {
    // The run's results stand without these bounds.
  }
  return norms;
}

} // namespace

std::vector<std::vector<double>> probe_gains(Discretization &space, Equation equation,
                                             const Probes &probes, const Aim &aim) {
  const std::vector<double> of_mass = dual_norms(space, probes, {1, 0});
  const bool in_energy = structure_of(equation).has_velocity() && !aim.displacement;
  // The energy bounds u* K u. With the integral of the velocity it bounds u* M u too, which a body
  // that floats needs. The factor 2 covers what the basis itself displaces.
  const std::vector<double> of_stiffness =
      in_energy ? dual_norms(space, probes, {std::pow(2 * aim.run_length, -2), 1}) : of_mass;
  std::vector<std::vector<double>> gains;
  for (Index k = 0; k < count(probes); ++k)
    if (in_energy)
      gains.push_back({std::sqrt(2) * of_stiffness[k], of_mass[k]});
    else if (structure_of(equation).has_velocity())
      gains.push_back({of_mass[k], infinity});
    else
      gains.emplace_back(structure_of(equation).components(), of_mass[k] / aim.scale);
  return gains;
}

} // namespace resolvent
