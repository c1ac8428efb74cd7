#pragma once

#include "base/stopwatch.h"
#include "system/solution.h"

#include <nlohmann/json.hpp>

namespace resolvent {

using Json = nlohmann::ordered_json;

struct ResultTable {
  std::string name;
  std::vector<std::string> columns;
  /// A run that resumes keeps so many rows of the table that is there.
  long kept_rows = 0;
};

/// The state from which a run in time goes on.
struct SavedRun {
  /// This is what was given to Sink::save.
  Json progress;
  /// Gives each component at the unknowns with these keys. Collective.
  std::function<Components(const std::vector<std::uint64_t> &keys)> values;
};

enum class Signal { none, save, save_and_stop };

/// Takes what an analysis has to tell and to store while it runs, so that no analysis opens a file.
/// This class discards it all. What takes a space, rows or fields is collective.
class Sink {
public:
  virtual ~Sink() = default;

  virtual void say(const std::string & /*line*/) {}
  virtual void note(const std::string & /*line*/) {}
  virtual void start_progress() {}
  /// Returns the seconds that are left at this pace, or 0.
  virtual double progress(double /*fraction*/, const std::string & /*detail*/) { return 0; }
  /// The time since the work began, with that of the mesh and the assembly.
  virtual double seconds() const { return watch_.seconds(); }

  /// If this is false, an analysis need not compute more than its result.
  virtual bool stores_results() const { return false; }
  /// An analysis calls this once its input has proved sound, and again if it starts over.
  virtual void open(const Space & /*space*/, const std::vector<ResultTable> & /*tables*/) {}
  virtual void add_rows(const std::string & /*table*/,
                        const std::vector<std::vector<double>> & /*rows*/) {}
  virtual void add_snapshot(double /*time*/, const NodalFields & /*fields*/) {}
  virtual void add_final_state(double /*time*/, const Solution & /*solution*/) {}
  /// Removes the snapshots that a run had stored before it started over.
  virtual void discard_later_snapshots() {}

  /// Returns null unless the run is to go on from an earlier one.
  virtual const SavedRun *saved_run() const { return nullptr; }
  virtual void save(const Json & /*progress*/, const Solution & /*solution*/) {}
  /// From now on the analysis calls take_signal() often, so a signal need not end the process.
  virtual void watch_for_signals() {}
  /// Returns what has come in on this rank.
  virtual Signal take_signal() { return Signal::none; }

private:
  Stopwatch watch_;
};

} // namespace resolvent
