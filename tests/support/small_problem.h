#pragma once

#include "problem/problem.h"

namespace resolvent::testing {

/// Each line is what --set takes.
inline Settings settings_of(const std::vector<std::string> &lines) {
  std::vector<Assignment> assignments(lines.size());
  std::transform(lines.begin(), lines.end(), assignments.begin(), parse_assignment);
  std::vector<std::string> notes;
  return collect_settings("test", assignments, notes);
}

inline Parameters parameters_of(const std::vector<std::string> &lines) {
  std::vector<std::string> notes;
  return make_parameters(settings_of(lines), notes);
}

inline Problem small_problem(const std::vector<std::string> &lines) {
  return {Communicator(MPI_COMM_WORLD), parameters_of(lines)};
}

} // namespace resolvent::testing
