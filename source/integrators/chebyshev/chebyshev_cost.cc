#include "integrators/chebyshev/chebyshev_cost.h"

#include "integrators/chebyshev/leapfrog_chains.h"

#include <map>

namespace resolvent {
namespace {

/// A series cannot be cut short for a checkpoint, so none is longer than this.
constexpr double most_terms = 4000;
/// More would save under a tenth of the terms, and cost as much in the solves with the mass matrix.
constexpr double largest_amplification = 1e3;
/// A series on a damped problem rounds by about so many ε for each unit of time·‖A‖ and of its
/// amplification, with a factor of 10 to spare.
constexpr double rounding_room = 500;
/// Estimating the range takes so many applications.
constexpr double applications_for_range = 24;

// Measured times, as bytes at 10 GB/s. For each entry of a state:
/// the norms and copies of one series, beside its terms;
constexpr double bytes_of_restart = 400;
/// one call of the observer's functionals;
constexpr double bytes_of_functionals = 60;
/// the first write to a byte of memory.
constexpr double bytes_of_fresh_byte = 4;
// On each rank, whatever the size:
/// one term, one series, and one value of a response on one piece.
constexpr double bytes_of_term = 3e3;
constexpr double bytes_of_series = 2e5;
constexpr double bytes_of_response = 2e3;
/// Guesses::costs counts on leapfrog's chains. A term on states costs so much more.
constexpr double unchained_factor = 2.5;

/// Gaps between stops that are equal to within a fifth.
struct Gaps {
  double count = 0;
  double sum = 0;
};

/// What the cost depends on, apart from the plan.
struct Workload {
  double span;
  /// Until the final end.
  double run;
  double tolerance;
  double entries;
  double ranks;
  double entry_bytes;
  /// The states that the memory limit has room for.
  double room;
  double apply;
  bool chains = false;
  double loads;
  double pieces = 0;
  double outputs;
  double samples;
  std::map<long, Gaps> gaps;
};

template <typename Scalar>
Workload workload_of(const Task<Scalar> &task, double begin, double end) {
  const Communicator &ranks = task.op.communicator();
  Workload work{};
  work.span = end - begin;
  work.run = task.final_end - begin;
  work.tolerance = task.planned_tolerance();
  work.entries = static_cast<double>(ranks.total(task.op.size()));
  work.ranks = ranks.size();
  work.entry_bytes = sizeof(Scalar);
  work.room = ranks.min(task.options.memory_limit / work.entry_bytes /
                        static_cast<double>(std::max<Index>(task.op.size(), 1)));
  work.apply = task.op.guesses().costs().apply;
  if constexpr (!is_complex<Scalar>)
    work.chains = has_leapfrog_chains(task.op);
  work.loads = static_cast<double>(task.forcing.size());
  for (const ForcingTerm<Scalar> &term : task.forcing)
    work.pieces +=
        static_cast<double>(term.amplitude.piece_at(end) - term.amplitude.piece_at(begin));
  const Times stops = merged_times(task.outputs, task.samples, begin, end);
  work.outputs = static_cast<double>(times_between(task.outputs, begin, end).size());
  work.samples = std::max(static_cast<double>(stops.size()) - std::max(work.outputs, 1.0), 0.0);
  double last = begin;
  for (const double stop : stops) {
    Gaps &alike = work.gaps[std::lround(4 * std::log2((stop - last) / work.span))];
    alike.count += 1;
    alike.sum += stop - last;
    last = stop;
  }
  return work;
}

/// The terms of a state or a load in one series.
struct TermsCost {
  TermsCost(const Workload &work, const Ellipse &ellipse, double length, double error, bool of_load)
      : count(series_terms(ellipse, length, error)) {
    const bool chained =
        work.chains && 2 * epsilon * count <= ellipse.solve_accuracy(length, count, error / 2);
    const double apply = work.apply * (work.chains && !chained ? unchained_factor : 1);
    bytes = count * (work.entries * apply + work.ranks * bytes_of_term) +
            work.entries * bytes_of_restart + work.ranks * bytes_of_series;
    states = count * (!chained ? 1 : of_load ? 0.25 : 0.5);
  }

  double count;
  double bytes;
  /// The memory that they take if they are kept.
  double states;
};

SeriesCost cost_of(const SeriesPlan &plan, const Workload &work) {
  const double state_bytes = work.entries * work.entry_bytes;
  const auto terms_of = [&](double length, bool of_load) {
    const SeriesAccuracy accuracy(plan.ellipse, work.tolerance, length, work.run);
    return TermsCost(work, plan.ellipse, length, of_load ? accuracy.of_load : accuracy.of_state,
                     of_load);
  };
  const TermsCost state = terms_of(plan.longest, false);
  const TermsCost load = terms_of(plan.longest, true);
  const double kept =
      (plan.passes_stops ? state.states : 0) + (plan.keeps_loads ? work.loads * load.states : 0);
  // Whether the chains round too much, and whole states are kept instead, depends on the data.
  const double most_kept =
      (plan.passes_stops ? state.count : 0) + (plan.keeps_loads ? work.loads * load.count : 0);
  if (state.count > most_terms || most_kept > work.room)
    return {};
  SeriesCost cost{applications_for_range, applications_for_range * work.entries * work.apply +
                                              kept * state_bytes * bytes_of_fresh_byte};
  const auto add = [&](double times, const TermsCost &terms) {
    cost.applications += times * terms.count;
    cost.total += times * terms.bytes;
  };
  add(plan.keeps_loads ? work.loads : 0, load);
  double all_series = 0;
  const std::map<long, Gaps> whole{{0, {1, work.span}}};
  for (const auto &[size, gaps] : plan.passes_stops ? whole : work.gaps) {
    const double series = gaps.count * std::ceil(gaps.sum / gaps.count / plan.longest - 1e-6 / 2);
    add(series, terms_of(gaps.sum / series, false));
    if (!plan.keeps_loads && work.loads > 0)
      add(series * work.loads, terms_of(gaps.sum / series, true));
    all_series += series;
  }
  // Each state is a pass over what is kept, and so is keeping it.
  cost.total += all_series * kept * state_bytes;
  double responses = work.pieces + all_series * work.loads;
  if (plan.passes_stops) {
    cost.total += (all_series * state.states + work.outputs * kept) * state_bytes;
    // A product with many states at once takes about a quarter of a pass for each.
    cost.total += std::min(all_series * 2 * kept * work.entries * bytes_of_functionals,
                           work.samples * kept * state_bytes / 4);
    responses += work.pieces + (work.outputs + work.samples) * work.loads;
  }
  // The ellipse is sampled at about twice as many points as there are terms.
  cost.total += work.ranks * responses * 2 * load.count * bytes_of_response;
  return cost;
}

} // namespace

double series_share(double length, double span) {
  return 0.5 * std::max(length / span, 1e-6);
}

double series_terms(const Ellipse &ellipse, double length, double error) {
  return ellipse.terms_for(length, std::max(error / 3 / Ellipse::correction_factor, epsilon / 10));
}

SeriesAccuracy::SeriesAccuracy(const Ellipse &ellipse, double tolerance, double length, double span)
    : of_state(0.5 * tolerance * series_share(length, span)) {
  // The integral of a rough load exceeds the solution by up to about the number of terms.
  of_load = of_state / series_terms(ellipse, length, of_state);
}

template <typename Scalar>
SeriesPlan plan_series(const Task<Scalar> &task, const Range &range, double begin, double end) {
  const Workload work = workload_of(task, begin, end);
  const double amplification =
      std::clamp(work.tolerance / (rounding_room * epsilon * (1 + radius_of(range) * work.run)),
                 2.0, largest_amplification);
  SeriesPlan best;
  for (double series = 1; series < 1 / epsilon; series = std::ceil(1.4 * series)) {
    const double longest = work.span / series;
    const double accuracy = work.tolerance * series_share(longest, work.run);
    SeriesPlan plan;
    plan.ellipse = enclose(range, task.op.structure(), longest, accuracy / 24, amplification);
    plan.longest = longest;
    for (const auto &[passes_stops, keeps_loads] :
         {std::pair{false, false}, {false, true}, {true, true}}) {
      plan.passes_stops = passes_stops;
      plan.keeps_loads = keeps_loads;
      plan.cost = cost_of(plan, work);
      if (plan.cost.total < best.cost.total)
        best = plan;
    }
    // Shorter series than this are all overhead.
    if (plan.ellipse.capacity() * longest < 2)
      break;
  }
  return best;
}

template <typename Scalar>
SeriesCost predict_chebyshev(const Task<Scalar> &task, double begin, const Range &range) {
  if (range.empty() || task.direction < 0)
    return {};
  if (begin >= task.final_end)
    return {0, 0};
  return plan_series(task, range, begin, task.final_end).cost;
}

template SeriesPlan plan_series(const Task<double> &, const Range &, double, double);
template SeriesPlan plan_series(const Task<Complex> &, const Range &, double, double);
template SeriesCost predict_chebyshev(const Task<double> &, double, const Range &);
template SeriesCost predict_chebyshev(const Task<Complex> &, double, const Range &);

} // namespace resolvent
