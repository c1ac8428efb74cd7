#include "studies/earlier_run.h"

#include "input/checksum.h"
#include "input/text.h"
#include "studies/job.h"

#include <fstream>

namespace resolvent {
namespace {

/// The settings that decide where the nodes are.
Json of_mesh(const Json &problem) {
  Json settings = Json::object();
  for (const auto &[name, value] : problem.items())
    if ((name.rfind("Mesh/", 0) == 0 && name != "Mesh/Mass matrix") ||
        name == "Problem/Discretization")
      settings[name] = value;
  return settings;
}

} // namespace

void attach_earlier_run(Problem &problem, const std::filesystem::path &output, Console &console) {
  const Parameters &all = problem.parameters();
  const Setting &folder = all.data.initial_state;
  if (folder.text.empty() || all.starts_steady())
    return;
  if (std::error_code absent;
      problem.communicator().any(std::filesystem::equivalent(folder.text, output, absent)))
    folder.fail("this run would write into the folder that it starts from; name another with "
                "--output, or go on with --resume");
  const Checkpoint checkpoint = Checkpoint::open(problem.communicator(), folder);
  const Json header = Json::parse(checkpoint.header());
  const Json &then = header.at("problem");
  const Json now = problem_of(problem);
  if (!header.at("progress").contains("time"))
    folder.fail(folder.text +
                " holds a study, which keeps no state; name the folder of a single run");
  if (const std::vector<std::string> changes = changes_between(of_mesh(then), of_mesh(now));
      !changes.empty())
    folder.fail(folder.text + " is a run on another mesh: " + join(changes, "; ") +
                "; change that back");

  // Another equation's second component means something else.
  const bool takes_all = then.value("Problem/Equation", "") == now.value("Problem/Equation", "");
  const std::string advice =
      std::string("start from a run on the same mesh") +
      (takes_all ? "" : ", whose solution is a vector if and only if this one is") +
      "; one of the first release has no values at its Dirichlet nodes, and must be repeated";
  const auto values = [=, ranks = problem.communicator()](const std::vector<std::uint64_t> &keys) {
    Components components = checkpoint.fields(ranks, keys, advice);
    components.resize(takes_all ? components.size() : 1);
    return components;
  };
  std::ifstream summary(std::filesystem::path(folder.text) / "summary.json");
  if (const Json end = Json::parse(summary, nullptr, false);
      !end.is_object() || end.value("status", "") != "success")
    console.note(folder.origin + ": the run in " + folder.text +
                 " has not reached its end, so this one starts from its last checkpoint; finish it "
                 "with --resume if that is not meant");
  problem.start_from({values, checksum(checkpoint.header())});
  console.say("starting from the state of " + folder.text +
              (then.contains("Study/Type")
                   ? ""
                   : " at its t = " + brief(header.at("progress").at("time").get<double>(), 6)));
}

} // namespace resolvent
