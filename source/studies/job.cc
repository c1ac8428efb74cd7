#include "studies/job.h"

#include "input/machine.h"
#include "input/text.h"
#include "system/element_system.h"

#include <algorithm>

namespace resolvent {
namespace {

constexpr int summary_version = 1;

std::string dump(const Json &json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

bool starts_with(const std::string &text, const char *start) {
  return text.rfind(start, 0) == 0;
}

/// Spacing and the spelling of a number make no other problem.
std::string canonical(std::string text) {
  text.erase(std::remove_if(text.begin(), text.end(), [](char c) { return c == ' ' || c == '\t'; }),
             text.end());
  const std::optional<double> number = to_number(text);
  return number ? to_text(*number) : text;
}

/// Says what the error that a job reports is of.
std::string reported_error(AnalysisKind type, const std::string &error_kind) {
  if (type == AnalysisKind::modes)
    return "the residual measures the eigensolver's error";
  if (error_kind == "none")
    return "the step decides the error in time";
  return "the " + (error_kind.empty() ? "tolerance" : error_kind) + " is on the error " +
         (type == AnalysisKind::steady      ? "of the solves"
          : type == AnalysisKind::frequency ? "of the sweep"
                                            : "in time");
}

/// A small bound beside a probe's value would otherwise be read as the accuracy of that value.
std::string omitted_error(const Parameters &parameters) {
  if (parameters.discretization == DiscretizationKind::matrices)
    return "the error of the mesh or model behind the matrices is not in it";
  std::string omitted = "the mesh's error is not in it";
  if (parameters.study.type == StudyType::refinement)
    return omitted + ", and is what the table shows";
  if (parameters.is_series_of_runs())
    return omitted;
  return omitted + ", and is often far larger\n" +
         "to see the mesh's error, compare with a run at Mesh/Refinements = " +
         std::to_string(parameters.mesh.refinements + 1);
}

} // namespace

Job::Job(const Problem &problem, Console &console, const std::filesystem::path &folder, bool resume,
         const Stopwatch &since_start)
    : problem_(problem), console_(console), folder_(problem.communicator(), folder),
      since_start_(since_start) {
  for (const Setting &path : named_paths(parameters())) {
    // A study copies the paper's values into its folder as they are.
    const bool is_copied = path.origin == parameters().study.paper_values.origin &&
                           std::filesystem::path(path.text).filename() == "paper.csv";
    if (communicator().any(folder_.would_replace(path.text)) && !is_copied)
      path.fail(path.text + " has the name of a result, so this run would replace its own input; "
                            "rename the file, or name another folder with --output");
  }
  if (!resume)
    return;
  std::vector<std::string> notes;
  checkpoint_ = Checkpoint::find(folder_, notes);
  for (const std::string &note : notes)
    console.note(note);
  if (!checkpoint_) {
    console.note(folder.string() + " has no checkpoint, so the run starts from the beginning");
    return;
  }
  const Json header = Json::parse(checkpoint_->header());
  saved_ = header.at("progress");
  const std::vector<std::string> changes =
      changes_between(header.at("problem"), problem_of(problem));
  if (!changes.empty())
    throw InputError(checkpoint_->path().string() + " is of another problem: " +
                     join(changes, "; ") + "; change that back, or start again without --resume");
}

Json problem_of(const Problem &problem) {
  static const std::set<std::string> of_tables{"Output/Probes",    "Output/Probe rates",
                                               "Output/Fluxes",    "Output/Material means",
                                               "Output/Integrals", "Solver/Norm"};
  const Parameters &all = problem.parameters();
  const bool study = all.study.type != StudyType::none || !all.study.cases.text.empty();
  Json settings = Json::object();
  // Only what differs from its default is listed, so that a later release may add keys.
  for (const auto &[name, text] : changed_settings(all)) {
    const bool matters = starts_with(name, "Problem/") || starts_with(name, "Mesh/") ||
                         starts_with(name, "Matrices/") || of_tables.count(name) > 0 ||
                         (study && !starts_with(name, "Output/"));
    if (!matters || (!study && starts_with(name, "Problem/Exact")))
      continue;
    const auto sum = problem.file_checksums().find(name);
    settings[name] = sum == problem.file_checksums().end()
                         ? canonical(text)
                         : "a file with checksum " + std::to_string(sum->second);
  }
  // A case may be mended or added before a resume, so each is compared by itself.
  if (settings.contains("Study/Cases"))
    settings["Study/Cases"] = "a list";
  return Json::parse(dump(settings, -1));
}

std::vector<std::string> changes_between(const Json &then, const Json &now) {
  std::set<std::string> names;
  for (const Json *settings : {&then, &now})
    for (const auto &entry : settings->items())
      names.insert(entry.key());
  std::vector<std::string> changes;
  for (const std::string &name : names) {
    const auto value = [&](const Json &values) {
      return values.contains(name) ? in_quotes(values.at(name).get<std::string>()) : "its default";
    };
    if (now.value(name, "") != then.value(name, "") || now.contains(name) != then.contains(name))
      changes.push_back(name + " was " + value(then) + " and is now " + value(now));
  }
  return changes;
}

void Job::begin_writing(long kept_snapshots) const {
  if (checkpoint_)
    folder_.discard_unfinished(kept_snapshots);
  else if (const std::string aside = folder_.set_earlier_results_aside(); !aside.empty())
    console_.note("the earlier results in this folder were moved to " + aside);
  folder_.write("parameters.prm",
                "# The effective parameters of a run of resolvent " RESOLVENT_VERSION ".\n" +
                    to_parameter_file(parameters(), false));
  if (after_beginning_)
    after_beginning_();
}

void Job::save(const Json &progress, const std::vector<std::uint64_t> &keys,
               const std::vector<Vector<double>> &fields) const {
  write_checkpoint(folder_, dump({{"problem", problem_of(problem_)}, {"progress", progress}}, -1),
                   keys, fields);
}

void Job::save(const Json &progress, const Solution &solution) const {
  const ElementSystem *elements = solution.system.elements();
  if (elements == nullptr)
    return save(progress, solution.system.space().unknown_keys(), solution.unknowns);
  const std::vector<int> own = solution.system.space().own_nodes();
  const Index directions = solution.system.space().directions();
  Components values;
  for (const Vector<double> &nodal : solution.fields().values)
    values.emplace_back(
        nodal.reshaped(directions, nodal.size() / directions)(Eigen::all, own).reshaped());
  save(progress, elements->space().own_node_keys(), values);
}

void Job::write_summary(const std::string &status, const Json &results) const {
  Json summary{{"format_version", summary_version},
               {"version", RESOLVENT_VERSION},
               {"status", status},
               {"equation", parameters().setting("Problem/Equation").text},
               {"study", parameters().setting("Study/Type").text}};
  summary.update(results);
  summary["ranks"] = communicator().size();
  summary["threads"] = problem_.threads();
  summary["peak_memory"] = std::lround(peak_memory(communicator()));
  summary["seconds"] = seconds();
  folder_.write("summary.json", dump(summary, 2) + "\n");
}

void Job::report_end(const Json &results) const {
  console_.say(reported_error(parameters().analysis(), results.value("error_kind", "")) + "; " +
               omitted_error(parameters()));
  const Json timings = results.value("timings", Json::object());
  for (const auto &[part, time] : timings.items())
    console_.say("  " + part + std::string(28 - part.size(), ' ') + duration_text(time));
  console_.say("results in " + folder_.path().string() + " after " + duration_text(seconds()));
}

} // namespace resolvent
