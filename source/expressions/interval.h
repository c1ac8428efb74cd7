#pragma once

#include "expressions/operation.h"

namespace resolvent {

/// Holds what floating-point arithmetic gives, not what exact arithmetic would. Rounding keeps the
/// order of numbers, so the ends need no directed rounding, and a point stays a point: that lets a
/// search end between two neighbouring numbers, where Boost's intervals would stay undecided.
struct Interval {
  double low = 0;
  double high = 0;

  bool is_point() const { return low == high; }
  bool holds(double value) const { return low <= value && value <= high; }
  double width() const { return is_point() ? 0 : high - low; }
};

/// Holds the results for all operands in the intervals, except those that are NaN.
Interval enclose(Operation operation, Interval a, Interval b, Interval c);

/// The numbers of the smooth branches that the operation may take: a point unless it may switch.
Interval branches(Operation operation, Interval a, Interval b);
/// Whether operands lie exactly where two branches meet.
bool is_on_edge(Operation operation, double a, double b);

/// Whether a few samples show all that a smooth operation makes of such operands. It is not so
/// where it may form a pulse or a front, as exp(-g) does if g runs from 0 to 1000.
bool is_gentle(Operation operation, Interval a, Interval b);

} // namespace resolvent
