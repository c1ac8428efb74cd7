#include "analysis/steady_state.h"

#include "base/stopwatch.h"
#include "loads/changing_terms.h"
#include "nonlinear/newton.h"
#include "solvers/null_space.h"
#include "solvers/shifted_solver.h"

namespace resolvent {
namespace {

/// Fluxes balance only as well as the equations are solved, so the solves go to near rounding.
constexpr double solve_accuracy = 1e-10;
constexpr double accuracy_of_correction = 1e-3;

std::unique_ptr<ShiftedSolver<double>> steady_solver(Pencil &pencil, bool is_solid,
                                                     const Setting &key) {
  if (const Index free = pencil.null_space()->count(); free > 0 && is_solid)
    key.fail(
        "the supports leave " + std::to_string(free) +
        (free == 1 ? " rigid motion" : " rigid motions") +
        " free, so there is no single steady state; hold every part against shifting and turning, "
        "with Dirichlet, symmetry or Robin boundaries. Study/Type = modes shows what moves");
  if (pencil.null_space()->count() > 0 ||
      !pencil.communicator().any(!pencil.stiffness_of_constant().isZero(0)))
    key.fail("a part of the domain has nothing that holds its level, so there is no single steady "
             "state; give it a Dirichlet or Robin boundary, or a reaction");
  return make_solver(pencil, {0, 1});
}

Components at_rest(const Parameters &all, const Vector<double> &first) {
  Components components(all.model.structure().components(), Vector<double>::Zero(first.size()));
  components.front() = first;
  return components;
}

/// The initial value if a steady run has one, and else the largest Dirichlet value everywhere.
Vector<double> first_guess(const Parameters &all, Discretization &space, const Constants &constants,
                           const Vector<double> &prescribed) {
  const Field initial(all.data.initial[0], constants, Expression::Arguments::space_and_time,
                      space.materials());
  const Communicator &ranks = space.communicator();
  if (all.study.type == StudyType::steady && all.given.count("Problem/Initial value") > 0) {
    Vector<double> nodal;
    collectively(ranks, [&] { nodal = initial.at(space.nodes()); });
    return space.to_unknowns(nodal);
  }
  const double highest = ranks.max(prescribed.size() > 0 ? prescribed.maxCoeff() : 0);
  const double lowest = ranks.min(prescribed.size() > 0 ? prescribed.minCoeff() : 0);
  return (highest >= -lowest ? highest : lowest) * unit_field(space);
}

/// Returns the relative error.
double solve_nonlinear(const Parameters &all, Discretization &space, const ChangingTerms &terms,
                       double time, const Vector<double> &load, const Vector<double> &prescribed,
                       Vector<double> &u, SolverCounts &counts) {
  const auto nodal = [&](const State &state) {
    return at_rest(all, space.to_nodes(state.col(0)) + prescribed);
  };
  const ChangingSystem system{
      space.pencil(), all.model.structure(),
      [&](double now, const State &state, const State & /*rate*/) -> Matrix<double> {
        return load + space.to_load(terms.load(now, nodal(state), {}));
      },
      [&](double now, const State &state) { return terms.tangent(now, nodal(state)); },
      [&] { return terms.complaint(); }};
  return solve_by_newton(system, time, all.solver.tolerance, u, counts);
}

} // namespace

std::vector<std::string> steady_notes(const Problem &problem, Discretization &space) {
  std::vector<std::string> notes = space.notes();
  for (const DataTerm &term : data_terms(problem, space, problem.parameters().model.constants))
    if (term.field.depends_on_time())
      notes.push_back(term.field.setting().origin +
                      " depends on time, and a steady run takes it at t = 0");
    else if (term.sampling)
      for (std::string &note : check_resolution(space, term.field, *term.sampling, term.regions, 1))
        notes.push_back(std::move(note));
  return notes;
}

SteadyState steady_state(const Problem &problem, Discretization &space, const Constants &constants,
                         double time, const Setting &key) {
  const Parameters &all = problem.parameters();
  Pencil &pencil = space.pencil();
  const DataAtTime data(data_terms(problem, space, constants), space, time);
  const DirichletNodes *nodes = space.dirichlet_nodes();
  Vector<double> nodal = data.of_sources + data.of_boundaries;
  if (nodes != nullptr)
    nodal -= nodes->stiffness * data.prescribed;
  const Vector<double> load = space.to_load(nodal);
  const auto solution_of = [&](const Vector<double> &u) {
    return Solution{space, all.model.equation, at_rest(all, u),
                    nodes != nullptr ? at_rest(all, data.prescribed) : Components()};
  };
  if (const ChangingTerms terms(problem, space, constants); !terms.is_empty()) {
    Vector<double> u = first_guess(all, space, constants, data.prescribed);
    SolverCounts counts;
    const double error = solve_nonlinear(all, space, terms, time, load, data.prescribed, u, counts);
    return {solution_of(u), error, counts};
  }

  Vector<double> u(load.size());
  Vector<double> correction(load.size());
  SolverCounts counts{2, 0, 1};
  const Stopwatch watch;
  try {
    const auto solver = steady_solver(pencil, all.model.physics->is_solid, key);
    counts.setup_seconds = watch.seconds();
    counts.most_iterations = solver->solve(load, solve_accuracy, u).iterations;
    Vector<double> image(load.size());
    pencil.apply_stiffness(u, image);
    counts.iterations = counts.most_iterations +
                        solver->solve(load - image, accuracy_of_correction, correction).iterations;
    counts.solve_seconds = watch.seconds() - counts.setup_seconds;
  } catch (const Failure &failure) {
    if (failure.status() == Status::not_dissipative)
      key.fail("there is no stable steady state, since the stiffness matrix is not positive "
               "definite; look for a negative reaction, or a part that nothing holds");
    throw;
  }

  const Solution solution = solution_of(u + correction);
  const double change =
      Solution{space, all.model.equation, at_rest(all, correction), {}}.norm(Norm::l2);
  const double error = change == 0 ? 0 : change / solution.norm(Norm::l2);
  if (!(error <= all.solver.tolerance) && pencil.extend_precision())
    return steady_state(problem, space, constants, time, key);
  if (!(error <= all.solver.tolerance))
    throw Failure(Status::tolerance_not_reached, "rounding leaves the steady state uncertain by " +
                                                     brief(error) +
                                                     ", which is above the tolerance; loosen that, "
                                                     "or look for a part that is held very weakly");
  return {solution, error, counts};
}

} // namespace resolvent
