#include "app/command_line.h"

#include "input/text.h"

#include <map>

namespace resolvent {

const char *usage() {
  return R"(Advances wave, heat and Schrödinger equations to a stated tolerance.

Usage: [mpirun -np P] resolvent FILE.prm [options]
       resolvent --help | --version | --print-parameters

  --set 'Section/Key=value'  override a parameter; may be repeated
  --output DIR               write the results here, not to output/<name of FILE>/
  --check                    validate the input and estimate the size, without computing
  --draw                     check, and save the mesh in the output folder for resolvent-plot
  --assemble                 write the matrices and loads for resolvent.assemble, without solving
  --resume                   go on from the checkpoint in the output folder
  --quiet                    print only notes and errors
  --print-parameters         print every parameter with its default and its meaning

Exit status: 0 done; 2 bad input; 1 the computation or a write failed, or a signal stopped it.
'resolvent-plot DIR' draws the results, and ParaView opens DIR/solution.pvd.)";
}

CommandLine parse_command_line(const std::vector<std::string> &arguments) {
  using Action = CommandLine::Action;
  const std::map<std::string, Action> actions{
      {"--check", Action::check},     {"--assemble", Action::assemble},
      {"--help", Action::help},       {"-h", Action::help},
      {"--version", Action::version}, {"--print-parameters", Action::print_parameters}};
  CommandLine command;
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    const std::string &argument = arguments[k];
    const std::string name = argument.substr(0, argument.find('='));
    const auto value = [&] {
      std::string text = name != argument         ? argument.substr(name.size() + 1)
                         : ++k < arguments.size() ? arguments[k]
                                                  : "";
      if (text.empty())
        throw InputError(name + " needs a value; see 'resolvent --help'");
      return text;
    };
    if (actions.count(argument) > 0) {
      command.action = std::max(command.action, actions.at(argument));
    } else if (name == "--set") {
      command.assignments.push_back(parse_assignment(value()));
    } else if (name == "--output") {
      command.output = value();
    } else if (argument == "--draw") {
      command.draw = true;
      command.action = std::max(command.action, Action::check);
    } else if (argument == "--resume") {
      command.resume = true;
    } else if (argument == "--quiet") {
      command.quiet = true;
    } else if (argument.rfind('-', 0) == 0) {
      const std::optional<std::string> guess =
          nearest(name, {"--set", "--output", "--check", "--draw", "--assemble", "--resume",
                         "--quiet", "--help", "--version", "--print-parameters"});
      throw InputError("unknown option " + in_quotes(argument) + "; " +
                       (guess ? "did you mean '" + *guess + "'?" : "see 'resolvent --help'"));
    } else if (command.file.empty()) {
      command.file = argument;
    } else {
      throw InputError("one parameter file is enough, but " + in_quotes(argument) +
                       " follows it; put a --set with spaces in quotes");
    }
  }
  if (command.file.empty() && command.action <= Action::check)
    throw InputError(
        "name a parameter file, as in 'resolvent prm/slit_wave.prm'; see 'resolvent --help'");
  if (command.output.empty())
    command.output = "output" / command.file.stem();
  return command;
}

} // namespace resolvent
