#include "app/run_state.h"

namespace resolvent {

std::string name_of(ErrorKind kind) {
  return kind == ErrorKind::bound ? "bound" : kind == ErrorKind::estimate ? "estimate" : "none";
}

Json to_json(const RunState &state) {
  Json snapshots = Json::array();
  for (const Snapshot &snapshot : state.recorded.snapshots)
    snapshots.push_back({{"time", snapshot.time}, {"file", snapshot.file}});
  return {{"time", state.ledger.time},
          {"carried_error", state.ledger.carried_error},
          {"largest_error", state.ledger.largest_error},
          {"largest_norm", state.ledger.largest_norm},
          {"largest_ratio", state.ledger.largest_ratio},
          {"horizon", state.ledger.horizon},
          {"whole_norm", state.whole_norm},
          {"steps", state.ledger.steps},
          {"largest_dimension", state.ledger.largest_dimension},
          {"snapshots", snapshots},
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
  state.ledger.time = number("time");
  state.ledger.carried_error = number("carried_error");
  state.ledger.largest_error = number("largest_error");
  state.ledger.largest_norm = number("largest_norm");
  // The first release wrote none of these three.
  if (json.contains("horizon")) {
    state.ledger.largest_ratio = number("largest_ratio");
    state.ledger.horizon = number("horizon");
    state.whole_norm = number("whole_norm");
  }
  state.ledger.steps = json.at("steps");
  state.ledger.largest_dimension = json.at("largest_dimension");
  for (const Json &snapshot : json.at("snapshots"))
    state.recorded.snapshots.push_back({snapshot.at("time"), snapshot.at("file")});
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
