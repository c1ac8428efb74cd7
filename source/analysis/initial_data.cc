#include "analysis/initial_data.h"

#include "analysis/steady_state.h"
#include "physics/tensor_field.h"

namespace resolvent {
namespace {

/// Turns the initial value into the one that starts from the steady state.
void add_steady_state(const LoadCase &loads, Vector<double> &value, StartReport &report) {
  const Parameters &all = loads.parameters();
  const Communicator &ranks = loads.system().communicator();
  const auto steady_from = [&](const Vector<double> *guess) {
    const SteadyState steady = steady_state(loads, -std::numeric_limits<double>::min(),
                                            all.solver.tolerance, all.data.initial_state, guess);
    report.counts = steady.counts;
    return steady.solution.unknowns.front();
  };
  if (loads.changing_terms().is_empty() || !ranks.any(!value.isZero(0))) {
    value += steady_from(nullptr);
    return;
  }
  // In a nonlinear problem the initial value has two uses. It is a disturbance if it is nearer to
  // zero than to the steady state, and Newton's first guess otherwise.
  const std::string &origin = all.data.initial[0].origin;
  try {
    const Vector<double> steady = steady_from(nullptr);
    if (ranks.sum(value.squaredNorm()) <= ranks.sum((value - steady).squaredNorm())) {
      report.notes.push_back(
          origin + " is added to the steady state. If it is meant as Newton's guess, make a steady "
                   "run with it, and name that folder in Problem/Initial state");
      value += steady;
      return;
    }
  } catch (const Failure &failure) {
    if (failure.status() != Status::tolerance_not_reached)
      throw;
  }
  report.notes.push_back(
      origin + " is taken for Newton's first guess, and is not added to the steady state. To add "
               "it, name the folder of a steady run in Problem/Initial state");
  value = steady_from(&value);
}

} // namespace

Components initial_values(const LoadCase &loads) {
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
  return initial.unknowns;
}

Components initial_data(const LoadCase &loads, StartReport *report) {
  const Parameters &all = loads.parameters();
  System &system = loads.system();
  Solution initial{system, initial_values(loads), {}};
  StartReport unused;
  if (all.starts_steady())
    add_steady_state(loads, initial.unknowns.front(), report != nullptr ? *report : unused);
  if (const std::optional<EarlierRun> &earlier = loads.problem().earlier_run()) {
    const Components state = earlier->values(system.space().unknown_keys());
    for (std::size_t k = 0; k < state.size(); ++k)
      initial.unknowns[k] += state[k];
  }
  const double norm = initial.norm();
  if (!std::isfinite(norm))
    all.data.initial[0].fail("the norm of the initial state overflows; scale the data down");
  if (system.structure().has_velocity() && norm == 0 && system.pencil().well_depth() > 0 &&
      initial.energy() < 0)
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
