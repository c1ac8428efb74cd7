#pragma once

#include "integrators/chebyshev/chebyshev_ellipse.h"
#include "integrators/task.h"

namespace resolvent {

struct SeriesCost {
  double applications = infinity;
  /// The cost is in the units of Guesses::costs, over all entries of all ranks.
  double total = infinity;
};

/// What integrate_chebyshev will cost from `begin` to the task's final end; infinity if it cannot
/// do the task. It takes no solve. With damping or convection it takes a few dozen products, which
/// a caller who asks again can save by passing guess_range(). Collective.
template <typename Scalar>
SeriesCost predict_chebyshev(const Task<Scalar> &task, double begin, const Range &range);
template <typename Scalar>
SeriesCost predict_chebyshev(const Task<Scalar> &task, double begin) {
  return predict_chebyshev(task, begin, guess_range(task.op));
}

/// How a span of time is divided into series.
struct SeriesPlan {
  Ellipse ellipse{};
  /// The time that one series may cover.
  double longest = 0;
  /// The terms are kept, and outputs and samples come from them. Otherwise each ends a series.
  bool passes_stops = false;
  /// The terms of the loads are computed once for all series.
  bool keeps_loads = false;
  SeriesCost cost;
};

/// The cheapest plan from `begin` to `end`. Collective.
template <typename Scalar>
SeriesPlan plan_series(const Task<Scalar> &task, const Range &range, double begin, double end);

/// What a series of a length aims at in a run of the length `span`: the relative error for the
/// terms of the state, and for those of a load.
struct SeriesAccuracy {
  SeriesAccuracy(const Ellipse &ellipse, double tolerance, double length, double span);
  double of_state;
  double of_load;
};

/// The part of the tolerance that is left which a series of this length may use.
double series_share(double length, double span);
/// The terms of a series with this relative error, half of which is for the truncation.
double series_terms(const Ellipse &ellipse, double length, double error);

} // namespace resolvent
