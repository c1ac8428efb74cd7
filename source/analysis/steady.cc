#include "analysis/state_report.h"
#include "analysis/steady_state.h"
#include "analysis/transient/transient.h"

namespace resolvent {

void run_steady(const Job &job) {
  const Problem &inputs = job.problem();
  const Parameters &all = job.parameters();
  Console &console = job.console();
  const std::unique_ptr<Discretization> space = problem.discretize(problem.level());
  Watched watched(problem, *space);
  const ExactSolution checked = problem.exact_solution(all.model.constants);
  console.say(describe(all, space->size(), job.communicator().size()));
  for (const std::string &note : steady_notes(problem, *space))
    console.note(note);
  const double setup_seconds = job.seconds();
  const auto [solution, error, counts] =
      steady_state(problem, *space, all.model.constants, 0, all.setting("Study/Type"));

  const Stopwatch watch;
  job.begin_writing(0);
  StateFiles files(all, job.folder(), *space, watched.quantities, {});
  if (all.output.snapshots)
    files.series().add(0, solution.results());
  const std::vector<double> quantities = files.add_row(0, solution, nullptr);
  if (!watched.probes.empty())
    CsvFile(job.folder(), "probes.csv", watched.probes.columns("t", watched.probes.names()), 0)
        .append({row_at(0, watched.probes.values(solution))});
  write_final_state(job, solution, 0);
  job.save({{"time", 0}}, solution);

  const double norm = solution.norm(all.solver.norm);
  Json summary = summary_of_solves(all, *space, "steady", counts, setup_seconds);
  summary.update({{"time", 0},
                  {"norm", all.setting("Solver/Norm").text},
                  {"error_bound", error},
                  {"error_kind", "estimate"},
                  {"norm_initial", norm},
                  {"norm_final", norm},
                  {"norm_largest", norm}});
  summary["timings"]["output"] = watch.seconds();
  summarize_state(job, solution, 0, watched.quantities.names(), quantities, summary);
  job.write_summary("success", summary);
  console.say("steady state of norm " + brief(norm, 9) + "; the solves err by about " +
              brief(error, 1));
  report_state(job, solution, watched.probes, summary);
}

} // namespace resolvent
