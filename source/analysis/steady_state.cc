#include "analysis/steady_state.h"

#include "base/stopwatch.h"
#include "nonlinear/newton.h"
#include "solvers/null_space.h"
#include "solvers/shifted_solver.h"

namespace resolvent {
namespace {

/// Fluxes balance only as well as the equations are solved, so the solves go to near rounding.
constexpr double solve_accuracy = 1e-10;
constexpr double accuracy_of_correction = 1e-3;

const char *const nothing_holds =
    "a part of the domain has nothing that holds its level, so there is no single steady state; "
    "give it a Dirichlet or Robin boundary, or a reaction";

void refuse_free_motions(System &system, const Setting &key) {
  Pencil &pencil = system.pencil();
  const Index free = pencil.null_space()->count();
  if (const auto explain = system.model().physics->explain_free_motions;
      free > 0 && explain != nullptr)
    key.fail(explain(free));
  if (free > 0 || !pencil.communicator().any(!pencil.stiffness_of_constant().isZero(0)))
    key.fail(nothing_holds);
}

/// Where the matrices let a part float, only a changing term can hold its level. It does so if the
/// net inflow into that part changes with the level.
void refuse_free_level(System &system, const ChangingTerms &terms, double time,
                       const Solution &solution, const Setting &key) {
  Pencil &pencil = system.pencil();
  const Communicator &ranks = system.communicator();
  Parts parts = pencil.floating_parts();
  // With a flow, only the whole domain is known to float.
  if (parts.count == 0 && !ranks.any(!pencil.stiffness_of_constant().isZero(0)))
    parts = {1, std::vector<int>(pencil.size(), 0)};
  if (parts.count == 0)
    return;
  const double size = ranks.max(solution.unknowns.front().lpNorm<Eigen::Infinity>());
  const auto load_at = [&](double rise) {
    return system.space().to_load(terms.load(time, solution.raised(rise).fields().values, {}));
  };
  constexpr double step = 1e-3;
  const Vector<double> before = load_at(0);
  const Vector<double> after = load_at(step * (size > 0 ? size : 1));
  const PartAlgebra algebra(ranks, parts);
  const Vector<double> ones = unit_field(system.space());
  const Vector<double> change = algebra.dots(ones, after - before);
  const Vector<double> rounding =
      1e3 * epsilon * algebra.dots(ones, before.cwiseAbs() + after.cwiseAbs());
  if ((change.array().abs() <= rounding.array()).any())
    key.fail(nothing_holds);
}

Components at_rest(const Parameters &all, const Vector<double> &first) {
  Components components(all.model.structure().components(), Vector<double>::Zero(first.size()));
  components.front() = first;
  return components;
}

Vector<double> default_guess(const Space &space, const Vector<double> &prescribed) {
  const Communicator &ranks = space.communicator();
  const double highest = ranks.max(prescribed.size() > 0 ? prescribed.maxCoeff() : 0);
  const double lowest = ranks.min(prescribed.size() > 0 ? prescribed.minCoeff() : 0);
  return (highest >= -lowest ? highest : lowest) * unit_field(space);
}

/// Returns the relative error.
double solve_nonlinear(const Parameters &all, System &system, const ChangingTerms &terms,
                       double time, double tolerance, const Vector<double> &load,
                       const Vector<double> &prescribed, Vector<double> &u, SolverCounts &counts) {
  const auto nodal = [&](const State &state) {
    return at_rest(all, system.space().to_nodes(state.col(0)) + prescribed);
  };
  const ChangingSystem equation{
      system.pencil(), all.model.structure(),
      [&](double now, const State &state, const State & /*rate*/) -> Matrix<double> {
        return load + system.space().to_load(terms.load(now, nodal(state), {}));
      },
      [&](double now, const State &state) { return terms.tangent(now, nodal(state)); },
      [&] { return terms.complaint(); }};
  return solve_by_newton(equation, time, tolerance, u, counts);
}

} // namespace

std::vector<std::string> steady_notes(const LoadCase &loads) {
  const System &system = loads.system();
  std::vector<std::string> notes = system.notes();
  for (const DataTerm &term : loads.terms())
    if (term.field.depends_on_time())
      notes.push_back(term.field.setting().origin +
                      " depends on time, and a steady run takes it at t = 0");
    else if (term.sampling)
      for (std::string &note :
           check_resolution(system.space(), term.field, *term.sampling, term.regions, 1))
        notes.push_back(std::move(note));
  return notes;
}

SteadyState steady_state(const LoadCase &loads, double time, double tolerance, const Setting &key,
                         const Vector<double> *guess) {
  const Parameters &all = loads.parameters();
  System &system = loads.system();
  Pencil &pencil = system.pencil();
  const DataAtTime data(loads.terms(), system.space(), time);
  const DirichletNodes *nodes = system.dirichlet_nodes();
  Vector<double> nodal = data.of_sources + data.of_boundaries;
  if (nodes != nullptr)
    nodal -= nodes->stiffness * data.prescribed;
  const Vector<double> load = system.space().to_load(nodal);
  const auto solution_of = [&](const Vector<double> &u) {
    return Solution{system, at_rest(all, u),
                    nodes != nullptr ? at_rest(all, data.prescribed) : Components()};
  };
  if (const ChangingTerms &terms = loads.changing_terms(); !terms.is_empty()) {
    Vector<double> u = guess != nullptr ? *guess : default_guess(system.space(), data.prescribed);
    SolverCounts counts;
    const double error =
        solve_nonlinear(all, system, terms, time, tolerance, load, data.prescribed, u, counts);
    refuse_free_level(system, terms, time, solution_of(u), key);
    return {solution_of(u), error, counts};
  }

  Vector<double> u(load.size());
  Vector<double> correction(load.size());
  SolverCounts counts;
  counts.solves = 2;
  const Stopwatch watch;
  try {
    refuse_free_motions(system, key);
    const auto solver = make_solver(pencil, {0, 1}, counts);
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
  const double change = Solution{system, at_rest(all, correction), {}}.norm(Norm::l2);
  const double error = change == 0 ? 0 : change / solution.norm(Norm::l2);
  if (!(error <= tolerance) && pencil.extend_precision())
    return steady_state(loads, time, tolerance, key);
  if (!(error <= tolerance))
    throw Failure(Status::tolerance_not_reached, "rounding leaves the steady state uncertain by " +
                                                     brief(error) +
                                                     ", which is above the tolerance; loosen that, "
                                                     "or look for a part that is held very weakly");
  return {solution, error, counts};
}

} // namespace resolvent
