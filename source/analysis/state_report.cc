#include "analysis/state_report.h"

#include "input/text.h"
#include "output/nodal_files.h"

namespace resolvent {
namespace {

constexpr std::size_t most_lines = 12;

void report_probes(const Job &job, const Solution &solution, const Probes &probes) {
  const std::vector<double> values = probes.values(solution);
  const std::vector<Setting> points = probe_points(job.parameters());
  const std::vector<std::string> names = probes.names();
  // Of a solid's many values, the displacement and the last, which is von Mises's stress.
  const auto directions = static_cast<std::size_t>(solution.space.directions());
  if (points.size() > most_lines)
    job.console().say("the first " + std::to_string(most_lines) + " of the " +
                      std::to_string(points.size()) + " probes in probes.csv:");
  for (std::size_t probe = 0; probe < std::min(points.size(), most_lines); ++probe) {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < names.size(); ++k)
      if (directions == 1 || k < directions || k + 1 == names.size())
        parts.push_back(names[k] + " = " + brief(values[probe * names.size() + k], 7));
    job.console().say("probe " + std::to_string(probe + 1) + " at " +
                      in_quotes(points[probe].text) + ": " + join(parts, ", "));
  }
}

} // namespace

void write_final_state(const Job &job, const Solution &solution, double time) {
  if (job.parameters().output.final_state)
    write_nodal_csv(job.folder(), "final_state.csv", solution.space, solution.results());
  if (solution.space.size().dimension == 0)
    write_nodal_matrix(job.folder(), "final_state.mtx", solution.fields(), time);
}

void summarize_state(const Job &job, const Solution &solution, double time,
                     const std::vector<std::string> &names, const std::vector<double> &quantities,
                     Json &summary) {
  const Parameters &all = job.parameters();
  if (const ExactSolution exact = job.problem().exact_solution(all.model.constants);
      exact.is_known()) {
    const ErrorNorms errors = exact.errors(solution, time);
    summary.update(
        {{"l2_error", errors.l2}, {"h1_error", errors.h1}, {"energy_error", errors.energy}});
  }
  for (std::size_t k = 0; k < quantities.size(); ++k)
    summary["quantities"][names[k]] = quantities[k];
  const Regions &materials = solution.space.materials();
  const std::vector<int> ids = materials.shown_ids();
  for (int region = 0; all.output.materials && region < materials.size(); ++region)
    summary["materials"][std::to_string(ids[region])] = materials.title(region);
}

void report_state(const Job &job, const Solution &solution, const Probes &probes,
                  const Json &summary) {
  Console &console = job.console();
  const auto number = [&](const char *name) { return brief(summary[name].get<double>()); };
  if (summary.contains("l2_error"))
    console.say("against the exact solution: L2 " + number("l2_error") + ", H1 " +
                number("h1_error") + ", energy " + number("energy_error"));
  job.report_end(summary);
  const Json quantities = summary.value("quantities", Json::object());
  std::size_t lines = 0;
  for (const auto &[name, value] : quantities.items())
    if (++lines <= 2 * most_lines)
      console.say(in_quotes(name) + " = " + brief(value.get<double>(), 7));
  report_probes(job, solution, probes);
}

} // namespace resolvent
