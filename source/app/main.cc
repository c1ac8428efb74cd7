#include "app/check.h"
#include "app/command_line.h"
#include "app/runtime.h"
#include "input/machine.h"
#include "input/text.h"
#include "mesh/readers/mesh_file.h"
#include "output/failure_report.h"
#include "problem/consistency.h"
#include "studies/case_study.h"
#include "studies/earlier_run.h"
#include "studies/model_export.h"
#include "studies/signals.h"
#include "studies/study.h"

namespace resolvent {
namespace {

constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;

// UCX takes SIGHUP as it is loaded, and PETSc as it starts. Either would undo nohup. The loader
// calls what stands in this section before it initialises any library.
[[gnu::used, gnu::section(".preinit_array")]] void (*before_libraries)() = hold_signals;

void execute(const Communicator &world, const CommandLine &command, const Stopwatch &since_start,
             const FailureReport &failures) {
  using Action = CommandLine::Action;
  Console console(world, command.quiet && command.action <= Action::check);
  if (command.action == Action::help || command.action == Action::version) {
    console.say(command.action == Action::help ? usage() : "resolvent " RESOLVENT_VERSION);
    return;
  }
  std::vector<Assignment> assignments;
  collectively(world, [&] {
    if (!command.file.empty())
      assignments = read_parameter_file(command.file);
  });
  assignments.insert(assignments.end(), command.assignments.begin(), command.assignments.end());
  std::vector<std::string> notes;
  const FileReader read = [&](const Setting &path) { return share_file(world, path, "table"); };
  const Settings settings = collect_settings(command.file.string(), assignments, notes);
  const std::vector<Case> cases = parse_cases(settings);
  const Parameters parameters = parameters_of_study(settings, cases, notes, read);
  for (const std::string &note : notes)
    console.note(note);
  if (command.action == Action::print_parameters) {
    console.say(trim(to_parameter_file(parameters, true)));
    return;
  }

  if (assignments.empty())
    console.note(command.file.string() + " sets nothing, so the solution will be zero");
  for (const std::string &note : check_consistency(parameters))
    console.note(note);
  Problem problem(world, parameters);
  for (const std::string &note : problem.notes())
    console.note(note);
  attach_earlier_run(problem, command.output, console);
  if (command.action == Action::check) {
    // The picture helps most where the check fails, as on a wrong name.
    if (command.draw)
      save_for_drawing(problem, command.output, console);
    if (!cases.empty())
      console.say(std::to_string(cases.size()) + " cases, of which the first is set up");
    for (const Case &one : cases)
      problem_of_case(problem, one, read);
    check(problem, console);
    if (!command.draw && !problem.mesh()->cells.empty())
      console.say("with --draw, resolvent-plot can show the mesh, its names and the probes");
    return;
  }
  if (command.action == Action::assemble) {
    for (const std::string &note : export_model(problem, command.output))
      console.note(note);
    console.say("matrices in " + command.output.string());
    return;
  }
  const Job job(problem, console, command.output, command.resume, since_start);
  if (cases.empty())
    run_job(job);
  else
    run_cases(job, cases, read, failures);
}

} // namespace
} // namespace resolvent

int main(int argc, char **argv) {
  using namespace resolvent;
  const Stopwatch since_start;
  const Runtime runtime(argv[0]);
  release_signals();
  reserve_blas_workspace();
  const FailureReport report(runtime.world());
  std::string source;
  try {
    const CommandLine command = parse_command_line({argv + 1, argv + argc});
    source = command.file.string() + ": ";
    execute(runtime.world(), command, since_start, report);
    return 0;
  } catch (const InputError &error) {
    return report.fail(error.what(), exit_bad_input);
  } catch (const WriteError &error) {
    return report.fail(error.what(), exit_failed);
  } catch (const Failure &failure) {
    const bool of_input = failure.status() == Status::invalid_argument;
    return report.fail(source + failure.what(), of_input ? exit_bad_input : exit_failed);
  } catch (const std::bad_alloc &) {
    return report.fail(source +
                           "out of memory; lower Solver/Memory limit, or make the problem smaller",
                       exit_failed);
  } catch (const std::exception &error) {
    const std::string text = error.what();
    return report.fail(source + "internal error: " + trim(text.substr(0, text.find("Stacktrace"))),
                       exit_failed);
  } catch (...) {
    return report.fail(source + "Trilinos has failed, most likely for lack of memory", exit_failed);
  }
}
