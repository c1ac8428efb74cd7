#pragma once

#include "expressions/enclosure.h"
#include "input/input_error.h"
#include "integrators/signals/smooth_span.h"

namespace resolvent {

/// Finds where a formula switches in time, and where it has pulses and fronts. It halves every
/// interval on which interval arithmetic cannot rule them out, so their width does not matter.
class Timeline {
public:
  /// The parts of the formula that are watched. Oscillations get marks only in the `whole`.
  enum class Scope { whole, same_everywhere, varying_in_space };

  Timeline(Formula formula, Scope scope, double run_length);

  /// Until this is called, the point may be anywhere.
  void move_to(const std::array<double, 3> &point);

  /// From `begin` towards `end`, until there are `most_spans` spans or about `most_marks` marks.
  /// Spans that join count only against a far higher limit.
  std::vector<SmoothSpan> spans(double begin, double end, std::size_t most_spans,
                                std::size_t most_marks);
  /// About how many switches and marks lie between the times, from their density at some places.
  double estimate_events(double begin, double end);

  /// The first time near which only samples could speak against a jump.
  std::optional<double> doubtful_time() const { return doubtful_time_; }

private:
  struct Switch {
    /// The last time on the old branch and the first on the new one; `time` is one of them.
    double before;
    double after;
    double time;
    /// It is only a row of a table.
    bool is_row;
  };

  void cover(double begin, double end);
  Interval branches(int node) const { return enclosure_.branches(node, scope_ == Scope::whole); }
  SmoothSpan span_from(double begin, double &first, double end);
  std::optional<Switch> search(double begin, double end);
  std::optional<Switch> compare_ends(double begin, double end, const std::vector<int> &nodes);
  void lose_patience(double begin, double end, const std::vector<int> &nodes);
  /// Returns false if it runs out of marks.
  bool mark(double begin, double end, std::size_t most, std::vector<double> &marks);

  Enclosure enclosure_;
  Scope scope_;
  double run_length_;
  Enclosure::Box box_;
  std::vector<int> watched_;
  /// For each node, the width below which an interval is judged by its ends alone.
  std::vector<double> sampled_below_;
  int fruitless_intervals_ = 0;
  /// This tells whether the last span ended at a row of a table.
  bool ended_at_row_ = false;
  std::optional<double> doubtful_time_;
};

/// Refuses an expression that switches or oscillates too often between the times for any run.
void check_event_count(Timeline &timeline, const Setting &setting, double begin, double end);

} // namespace resolvent
