#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace resolvent {

/// The time from one switch of a signal to the next.
struct SmoothSpan {
  double begin;
  double end;
  /// The first and the last time at which the signal is on this span's branch. They differ from
  /// `begin` and `end` by rounding only.
  double first;
  double last;
  /// They divide the span into cells, in each of which a few samples show all of the signal.
  std::vector<double> marks;
  /// Only a row of a table parts it from the span before, so the signal needs a new piece there and
  /// nothing more.
  bool joins = false;

  /// The ends of all cells.
  std::vector<double> edges() const {
    std::vector<double> all{first};
    all.insert(all.end(), marks.begin(), marks.end());
    all.push_back(last);
    return all;
  }
};

/// Times that are closer than this count as one, as 0.3 and 3·0.1 should. Near 0, where numbers
/// are far denser, a part of the run's length stands in that keeps quotients within range.
inline double time_resolution(double time, double run_length) {
  return std::max(4 * std::numeric_limits<double>::epsilon() * std::abs(time), 1e-40 * run_length);
}

} // namespace resolvent
