#include "analysis/steady.h"

#include "analysis/initial_data.h"
#include "analysis/state_output.h"
#include "analysis/steady_state.h"
#include "postprocess/derived_fields.h"

namespace resolvent {

std::vector<std::string> SteadyAnalysis::check(const LoadCase &loads, bool /*is_final*/) const {
  const StateOutput output(loads);
  return steady_notes(loads);
}

AnalysisResult SteadyAnalysis::run(const LoadCase &loads, Sink &sink,
                                   const AnalysisOptions &options) const {
  const Parameters &all = loads.parameters();
  const Space &space = loads.system().space();
  StateOutput output(loads);
  sink.say(describe(all, space.size(), space.communicator().size()));
  for (const std::string &note : steady_notes(loads))
    sink.note(note);
  const double setup_seconds = sink.seconds();
  const bool has_guess =
      all.is_given("Problem/Initial value") && !loads.changing_terms().is_empty();
  const Vector<double> guess = has_guess ? initial_values(loads).front() : Vector<double>();
  const auto [solution, error, counts] =
      steady_state(loads, 0, options.tolerance, all.analysis_key(), has_guess ? &guess : nullptr);

  const Stopwatch watch;
  sink.open(space, output.tables(0, 0));
  if (all.output.snapshots && sink.stores_results())
    sink.add_snapshot(0, result_fields(solution));
  output.add_row(sink, 0, solution, nullptr);
  if (!output.probes().empty())
    sink.add_rows("probes.csv", {row_at(0, output.probes().values(solution))});
  sink.add_final_state(0, solution);
  sink.save({{"time", 0}}, solution);

  AnalysisResult result;
  const double norm = result.reference_norm = solution.norm(all.solver.norm);
  result.error = error;
  result.states.push_back(solution);
  result.summary = summary_of_solves(loads, "steady", counts, setup_seconds);
  result.summary.update({{"time", 0},
                         {"norm", all.setting("Solver/Norm").text},
                         {"error_bound", error},
                         {"error_kind", "estimate"},
                         {"norm_initial", norm},
                         {"norm_final", norm},
                         {"norm_largest", norm}});
  result.summary["timings"]["output"] = watch.seconds();
  result.report = {"steady state of norm " + brief(norm, 9) + "; the solves err by about " +
                   brief(error, 1)};
  if (sink.stores_results())
    output.describe(solution, 0, true, result);
  if (options.wants_readings)
    result.readings = output.readings(solution);
  return result;
}

} // namespace resolvent
