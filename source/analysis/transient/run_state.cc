#include "analysis/transient/run_state.h"

namespace resolvent {

std::string name_of(ErrorKind kind) {
  return kind == ErrorKind::bound ? "bound" : kind == ErrorKind::estimate ? "estimate" : "none";
}

Json to_json(const RunState &state) {
  return {{"time", state.progress.time},
          {"carried_error", state.progress.carried_error},
          {"largest_error", state.progress.largest_error},
          {"largest_norm", state.progress.largest_norm},
          {"largest_ratio", state.progress.largest_ratio},
          {"horizon", state.progress.horizon},
          {"whole_norm", state.whole_norm},
          {"steps", state.progress.steps},
          {"largest_dimension", state.progress.largest_dimension},

          {"history_rows", state.recorded.history_rows},
          {"probe_rows", state.recorded.probe_rows},
          {"sample_error", state.recorded.sample_error},
          {"solves", state.solves},
          {"iterations", state.iterations},
          {"norm_initial", state.initial_norm},
          {"error_kind", name_of(state.error_kind)}};
}

RunState run_state_from(const Json &json) {
  // JSON has null for an infinite number.
  const auto number = [&](const char *name) {
    return json.at(name).is_null() ? infinity : json.at(name).get<double>();
  };
  RunState state;
  state.progress.time = number("time");
  state.progress.carried_error = number("carried_error");
  state.progress.largest_error = number("largest_error");
  state.progress.largest_norm = number("largest_norm");
  // The first release wrote none of these three.
  if (json.contains("horizon")) {
    state.progress.largest_ratio = number("largest_ratio");
    state.progress.horizon = number("horizon");
    state.whole_norm = number("whole_norm");
  }
  state.progress.steps = json.at("steps");
  state.progress.largest_dimension = json.at("largest_dimension");
  state.recorded.history_rows = json.at("history_rows");
  state.recorded.probe_rows = json.at("probe_rows");
  state.recorded.sample_error = number("sample_error");
  state.solves = json.at("solves");
  state.iterations = json.at("iterations");
  state.initial_norm = number("norm_initial");
  for (const ErrorKind kind : {ErrorKind::bound, ErrorKind::estimate, ErrorKind::none})
    if (json.at("error_kind") == name_of(kind))
      state.error_kind = kind;
  return state;
}

} // namespace resolvent
