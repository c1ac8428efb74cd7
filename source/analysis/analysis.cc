#include "analysis/analysis.h"

#include "analysis/frequency.h"
#include "analysis/modes/modes.h"
#include "analysis/steady.h"
#include "analysis/transient/transient.h"
#include "base/assertion.h"

namespace resolvent {

Json to_json(const std::vector<Reading> &readings) {
  // Names are unique, and the object's own search would make many probes take quadratic time.
  Json::object_t values;
  for (const Reading &reading : readings)
    values.emplace_back(reading.name, reading.value);
  return values;
}

AnalysisResult Analysis::solve(System &system, const LoadCase &loads, Sink &sink,
                               AnalysisOptions options) const {
  RESOLVENT_ASSERT(&loads.system() == &system);
  if (options.tolerance == 0)
    options.tolerance = loads.parameters().solver.tolerance;
  return run(loads, sink, options);
}

const Analysis &analysis_for(AnalysisKind kind) {
  static const TransientAnalysis transient;
  static const SteadyAnalysis steady;
  static const ModalAnalysis modes;
  static const FrequencyAnalysis frequency;
  const std::array<const Analysis *, 4> all{&transient, &steady, &modes, &frequency};
  return *all[static_cast<int>(kind)];
}

Options solver_options(const Problem &problem) {
  Options options;
  const Parameters::Solver &solver = problem.parameters().solver;
  options.tolerance = solver.tolerance;
  options.norm = solver.norm;
  options.relative_to = solver.relative_to;
  options.shift = solver.shift;
  options.step = solver.step;
  options.dimension = solver.dimension;
  options.memory_limit = problem.memory_limit();
  options.max_solves = std::lround(solver.most_solves);
  return options;
}

Json summary_of_solves(const LoadCase &loads, const std::string &method, const SolverCounts &counts,
                       double setup_seconds) {
  System &system = loads.system();
  return {{"dofs", system.space().size().dofs},
          {"cells", system.space().size().cells},
          {"method", method},
          {"linear_solver", system.pencil().solver_name()},
          {"solves", counts.solves},
          {"iterations", counts.iterations},
          {"most_iterations", counts.most_iterations},
          {"setups", counts.setups},
          {"tolerance", loads.parameters().solver.tolerance},
          {"timings",
           {{"start, mesh and assembly", setup_seconds},
            {"solver set-up", counts.setup_seconds},
            {"solves", counts.solve_seconds}}}};
}

std::string describe(const Parameters &parameters, const Space::Size &size, int ranks) {
  return parameters.setting("Problem/Equation").text + ", " +
         parameters.setting("Problem/Discretization").text +
         (size.dimension > 0 ? " in " + std::to_string(size.dimension) +
                                   "D: " + std::to_string(size.cells) + " cells, "
                             : ": ") +
         std::to_string(size.dofs) + " dofs, " + std::to_string(ranks) +
         (ranks == 1 ? " rank" : " ranks");
}

} // namespace resolvent
