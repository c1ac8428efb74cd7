#include "analysis/initial_data.h"

#include "analysis/steady_state.h"
#include "physics/tensor_field.h"

namespace resolvent {
namespace {

/// Gives the state that Problem/Initial state names, with as many components as it has.
Components named_state(const LoadCase &loads, SolverCounts *counts) {
  const Parameters &all = loads.parameters();
  if (all.starts_steady()) {
    const SteadyState steady = steady_state(loads, -std::numeric_limits<double>::min(),
                                            all.solver.tolerance, all.data.initial_state);
    if (counts != nullptr)
      *counts = steady.counts;
    return steady.solution.unknowns;
  }
  const std::optional<EarlierRun> &earlier = loads.problem().earlier_run();
  return earlier ? earlier->values(loads.system().space().unknown_keys()) : Components();
}

} // namespace

Components initial_data(const LoadCase &loads, SolverCounts *counts) {
  const Problem &problem = loads.problem();
  const Parameters &all = problem.parameters();
  System &system = loads.system();
  const Space &space = system.space();
  const bool wave = all.model.structure().has_velocity();
  const std::array<Setting, 2> formulas{all.data.initial[0],
                                        wave ? all.data.initial_velocity : all.data.initial[1]};
  const std::array<Setting, 2> files{all.matrices.initial[0], wave ? all.matrices.initial_velocity
                                                                   : all.matrices.initial[1]};
  const Points nodes = space.nodes();
  Solution initial{system, {}, {}};
  for (Index k = 0; k < system.structure().components(); ++k) {
    Vector<double> nodal(space.directions() * nodes.size());
    int direction = 0;
    for (const Setting &entry : entries_of_vector(formulas[k], space.directions())) {
      const Field field(entry, loads.constants(), Expression::Arguments::space_and_time,
                        space.materials());
      collectively(system.communicator(),
                   [&] { in_direction(nodal, direction++, space.directions()) = field.at(nodes); });
    }
    if (const Matrix<Complex> *from_file = problem.matrix_vectors(files[k]))
      nodal += from_file->real();
    if (const Matrix<Complex> *value = problem.matrix_vectors(files[0]); value != nullptr && k == 1)
      nodal += value->imag();
    initial.unknowns.push_back(space.to_unknowns(nodal));
  }
  pair_up(system.space(), initial.unknowns);
  const Components named = named_state(loads, counts);
  for (std::size_t k = 0; k < named.size(); ++k)
    initial.unknowns[k] += named[k];
  const double norm = initial.norm();
  if (!std::isfinite(norm))
    formulas[0].fail("the norm of the initial state overflows; scale the data down");
  if (wave && norm == 0 && system.pencil().well_depth() > 0 && initial.energy() < 0)
    all.model.coefficient(Role::reaction)
        .fail("it makes the energy negative, so the wave would grow without bound; "
              "write a negative part as a Nonlinearity");
  if (all.data.normalize && norm == 0)
    all.setting("Problem/Normalize")
        .fail("the initial state has norm 0; check that it is not zero at all nodes");
  for (Vector<double> &component : initial.unknowns)
    component /= all.data.normalize ? norm : 1;
  return initial.unknowns;
}

} // namespace resolvent
