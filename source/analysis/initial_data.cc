#include "analysis/initial_data.h"

#include "analysis/steady_state.h"
#include "physics/tensor_field.h"

namespace resolvent {
namespace {

/// What Problem/Initial state names, with as many components as it has.
Components named_state(const Problem &problem, Discretization &space, const Constants &constants,
                       SolverCounts *counts) {
  const Parameters &all = problem.parameters();
  if (all.starts_steady()) {
    const SteadyState steady = steady_state(
        problem, space, constants, -std::numeric_limits<double>::min(), all.data.initial_state);
    if (counts != nullptr)
      *counts = steady.counts;
    return steady.solution.unknowns;
  }
  return problem.earlier_run() ? problem.earlier_run()->values(space.unknown_keys()) : Components();
}

} // namespace

Components initial_data(const Problem &problem, Discretization &space, const Constants &constants,
                        SolverCounts *counts) {
  const Parameters &all = problem.parameters();
  const bool wave = all.model.structure().has_velocity();
  const std::array<Setting, 2> formulas{all.data.initial[0],
                                        wave ? all.data.initial_velocity : all.data.initial[1]};
  const std::array<Setting, 2> files{all.matrices.initial[0], wave ? all.matrices.initial_velocity
                                                                   : all.matrices.initial[1]};
  const Points nodes = space.nodes();
  Solution initial{space, all.model.equation, {}, {}};
  for (std::size_t k = 0; k < space.result_names().size(); ++k) {
    Vector<double> nodal(space.directions() * nodes.size());
    int direction = 0;
    for (const Setting &entry : entries_of_vector(formulas[k], space.directions())) {
      const Field field(entry, constants, Expression::Arguments::space_and_time, space.materials());
      collectively(space.communicator(),
                   [&] { in_direction(nodal, direction++, space.directions()) = field.at(nodes); });
    }
    if (const Matrix<Complex> *from_file = problem.matrix_vectors(files[k]))
      nodal += from_file->real();
    if (const Matrix<Complex> *value = problem.matrix_vectors(files[0]); value != nullptr && k == 1)
      nodal += value->imag();
    initial.unknowns.push_back(space.to_unknowns(nodal));
  }
  pair_up(space, initial.unknowns);
  const Components named = named_state(problem, space, constants, counts);
  for (std::size_t k = 0; k < named.size(); ++k)
    initial.unknowns[k] += named[k];
  const double norm = initial.norm();
  if (!std::isfinite(norm))
    formulas[0].fail("the norm of the initial state overflows; scale the data down");
  if (wave && norm == 0 && space.pencil().well_depth() > 0 && initial.energy() < 0)
    all.model.keys.at("Reaction")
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
