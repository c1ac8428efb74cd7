#include "expressions/timeline.h"

#include "base/failure.h"

#include <utility>

namespace resolvent {
namespace {

/// A switch is found after ruling out a few intervals for each bit of its time. Far more are needed
/// where the sides of a comparison touch or run together, as those of t*t + 1 > 2*t do.
constexpr int patience = 4096;
/// Following so many switches or periods takes minutes even on the smallest mesh.
constexpr double most_events = 1e7;
/// How many more spans there may be if they are rows of tables.
constexpr std::size_t spans_with_rows = 500;

} // namespace

Timeline::Timeline(Formula formula, Scope scope, double run_length)
    : enclosure_(std::move(formula)), scope_(scope), run_length_(run_length) {
  box_.fill({-HUGE_VAL, HUGE_VAL});
  const std::vector<Formula::Node> &nodes = enclosure_.formula().nodes();
  for (int node = Formula::variable_count; node < static_cast<int>(nodes.size()); ++node) {
    const unsigned variables = nodes[node].variables;
    const bool only_time = variables == Formula::of_time;
    if ((variables & Formula::of_time) != 0 &&
        (scope == Scope::whole || only_time == (scope == Scope::same_everywhere)))
      watched_.push_back(node);
  }
}

void Timeline::move_to(const std::array<double, 3> &point) {
  for (std::size_t d = 0; d < point.size(); ++d)
    box_[d] = {point[d], point[d]};
}

void Timeline::cover(double begin, double end) {
  enclosure_.cover(box_, {begin, end});
}

std::optional<Timeline::Switch> Timeline::compare_ends(double begin, double end,
                                                       const std::vector<int> &nodes) {
  cover(begin, begin);
  struct Side {
    double branch;
    double without_rows;
    bool is_on_edge;
  };
  std::vector<Side> before;
  before.reserve(nodes.size());
  for (const int node : nodes)
    before.push_back(
        {branches(node).low, enclosure_.branches(node).low, enclosure_.is_on_edge(node)});
  cover(end, end);
  std::optional<Switch> row;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (enclosure_.branches(nodes[k]).low != before[k].without_rows)
      return Switch{begin, end, before[k].is_on_edge ? begin : end, false};
    if (branches(nodes[k]).low != before[k].branch)
      row = Switch{begin, end, end, true};
  }
  return row;
}

void Timeline::lose_patience(double begin, double end, const std::vector<int> &nodes) {
  fruitless_intervals_ = 0;
  for (const int node : nodes) {
    sampled_below_[node] = 16 * std::max(sampled_below_[node], end - begin);
    // A kink between sides that run together changes next to nothing.
    const Operation operation = enclosure_.formula().nodes()[node].operation;
    if (!doubtful_time_ && operation != Operation::abs && operation != Operation::min &&
        operation != Operation::max)
      doubtful_time_ = begin;
  }
}

std::optional<Timeline::Switch> Timeline::search(double begin, double end) {
  cover(begin, end);
  std::vector<int> undecided;
  for (const int node : watched_)
    if (enclosure_.matters(node) && !branches(node).is_point())
      undecided.push_back(node);
  if (undecided.empty())
    return std::nullopt;
  const double middle = begin + (end - begin) / 2;
  if (middle <= begin || middle >= end || end - begin < time_resolution(0, run_length_) / 8)
    return compare_ends(begin, end, undecided);
  if (++fruitless_intervals_ > patience)
    lose_patience(begin, end, undecided);
  const auto is_sampled = [&](int node) { return end - begin < sampled_below_[node]; };
  if (std::all_of(undecided.begin(), undecided.end(), is_sampled) &&
      !compare_ends(begin, end, undecided))
    return std::nullopt;
  const std::optional<Switch> found = search(begin, middle);
  return found ? found : search(middle, end);
}

/// `first` is where to look from, and becomes the same for the next span.
SmoothSpan Timeline::span_from(double begin, double &first, double end) {
  SmoothSpan span{begin, end, first, end, {}, std::exchange(ended_at_row_, false)};
  sampled_below_.assign(enclosure_.formula().nodes().size(), 0);
  fruitless_intervals_ = 0;
  while (const std::optional<Switch> found = search(span.first, end)) {
    first = found->after;
    if (first < end && first - begin <= time_resolution(begin, run_length_)) {
      span.first = first;
      span.joins = span.joins && found->is_row;
      continue;
    }
    ended_at_row_ = found->is_row;
    span.last = found->before;
    if (end - found->time > time_resolution(end, run_length_))
      span.end = found->time;
    break;
  }
  return span;
}

bool Timeline::mark(double begin, double end, std::size_t most, std::vector<double> &marks) {
  cover(begin, end);
  const auto is_restless = [&](int node) {
    return enclosure_.matters(node) &&
           (!enclosure_.is_gentle(node) || (scope_ == Scope::whole && enclosure_.oscillates(node)));
  };
  if (end - begin <= 4 * time_resolution(end, run_length_) ||
      std::none_of(watched_.begin(), watched_.end(), is_restless))
    return true;
  const double middle = begin + (end - begin) / 2;
  if (!mark(begin, middle, most, marks))
    return false;
  marks.push_back(middle);
  return marks.size() < most && mark(middle, end, most, marks);
}

std::vector<SmoothSpan> Timeline::spans(double begin, double end, std::size_t most_spans,
                                        std::size_t most_marks) {
  std::vector<SmoothSpan> found;
  ended_at_row_ = false;
  const std::size_t most_with_rows = spans_with_rows * most_spans;
  for (double first = begin; begin < end && found.size() < std::min(most_spans, most_with_rows);) {
    SmoothSpan &span = found.emplace_back(span_from(begin, first, end));
    most_spans += ended_at_row_ ? 1 : 0;
    if (!mark(span.first, span.last, most_marks, span.marks)) {
      span.end = span.last = span.marks.back();
      span.marks.pop_back();
      break;
    }
    most_marks -= span.marks.size();
    begin = span.end;
  }
  return found;
}

double Timeline::estimate_events(double begin, double end) {
  // More than a single pulse has, so that one is not taken for a train.
  constexpr std::size_t sample = 256;
  double total = 0;
  double last_density = 0;
  double last_place = begin;
  // The places lie ever further apart, so that a short burst is seen as well as a long train.
  for (double place = begin, step = 0; place < end; place += step) {
    const std::vector<SmoothSpan> ahead = spans(place, end, sample, sample);
    double events = 0;
    for (const SmoothSpan &span : ahead)
      events += 1 + static_cast<double>(span.marks.size());
    const double reach = ahead.back().end - place;
    total += std::min(last_density, events / reach) * (place - last_place);
    last_density = events / reach;
    last_place = place;
    if (ahead.back().end == end)
      break;
    step = std::max(reach, std::min(4 * step, (end - begin) / 16));
  }
  return total;
}

void check_event_count(Timeline &timeline, const Setting &setting, double begin, double end) {
  if (const double events = timeline.estimate_events(begin, end); events > most_events)
    setting.fail("it switches or oscillates about " + brief(events, 1) + " times after t = " +
                 brief(begin, 6) + ", and the limit is " + brief(most_events) +
                 "; check the unit of time, shorten Time/End, or give the mean over a period");
}

} // namespace resolvent
