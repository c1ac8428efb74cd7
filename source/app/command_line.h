#pragma once

#include "parameters/parameter_file.h"

namespace resolvent {

struct CommandLine {
  enum class Action { run, assemble, check, help, version, print_parameters };

  Action action = Action::run;
  std::filesystem::path file;
  std::vector<Assignment> assignments;
  std::filesystem::path output;
  bool resume = false;
  bool draw = false;
  bool quiet = false;
};

/// Without the program's name. Throws an InputError.
CommandLine parse_command_line(const std::vector<std::string> &arguments);
const char *usage();

} // namespace resolvent
