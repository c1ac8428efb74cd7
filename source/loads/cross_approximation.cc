#include "loads/cross_approximation.h"

#include "base/failure.h"
#include "expressions/timeline.h"

namespace resolvent {
namespace {

constexpr std::size_t most_modes = 12;
/// So many evaluations go into the even samples of a run, as far as the limits below allow.
constexpr double sampling_effort = 5e6;
constexpr double fewest_samples = 24;
constexpr double most_samples = 512;
/// The switches, and the marks, of one stretch: those that all points share, and those of each.
constexpr std::size_t most_shared_events = 2000;
constexpr std::size_t most_own_events = 256;
/// The scales need not be exact, so they take flashes from no more points.
constexpr Index points_for_scales = 4096;
/// The golden ratio spreads samples evenly, and in step with no period. No gap between them is
/// wider than this many times the mean.
constexpr double golden_ratio = 0.6180339887498949;
constexpr double widest_sample_gap = 2;

/// Calls visit(time, length) near both ends and inside of each cell that is narrower than `width`.
template <typename Visit>
void sample_narrow_cells(const std::vector<SmoothSpan> &spans, double width, const Visit &visit) {
  for (const SmoothSpan &span : spans) {
    const std::vector<double> edges = span.edges();
    for (std::size_t k = 1; k < edges.size(); ++k)
      if (const double length = edges[k] - edges[k - 1]; length < width)
        for (const double place : {0.01, golden_ratio, 0.99})
          visit(edges[k - 1] + place * length, length / 3);
  }
}

} // namespace

CrossApproximation::CrossApproximation(SampledField sampled, double run_length, double tolerance)
    : sampled_(std::move(sampled)), run_length_(run_length), tolerance_(tolerance),
      measure_(sampled_.integral(Vector<double>::Ones(sampled_.points->size()))) {}

double CrossApproximation::separate(double begin, double end) {
  if (begin >= scaled_until_)
    find_scales(begin, end);
  if (begin + 1.5 * next_length_ < end)
    end = begin + next_length_;
  while (!try_to_separate(begin, end)) {
    end = begin + (end - begin) / 2;
    if (end - begin < 1e3 * time_resolution(begin, run_length_))
      sampled_.field.setting().fail("its shape changes too abruptly after t = " + brief(begin, 6) +
                                    "; give a moving edge a smooth profile");
  }
  next_length_ = modes_.size() > most_modes / 2 ? 2 * (end - begin) : infinity;
  return end;
}

Index CrossApproximation::even_samples(double length) const {
  const auto points = static_cast<double>(sampled_.communicator.total(sampled_.points->size()));
  const double of_run = std::min(sampling_effort / (points + 1), most_samples);
  return std::lround(std::max(of_run * length / run_length_, fewest_samples));
}

std::vector<CrossApproximation::Sample> CrossApproximation::samples(double begin,
                                                                    double &end) const {
  std::vector<Formula> formulas;
  for (const Expression &expression : sampled_.field.expressions())
    formulas.push_back(expression.formula());
  Timeline timeline(sum_of(formulas), Timeline::Scope::same_everywhere, run_length_);
  const std::vector<SmoothSpan> spans =
      timeline.spans(begin, end, most_shared_events, most_shared_events);
  if (spans.back().end < end && begin >= scaled_until_)
    check_event_count(timeline, sampled_.field.setting(), begin, end);
  end = spans.back().end;
  const Index even = even_samples(end - begin);
  const double spacing = (end - begin) / static_cast<double>(even);
  std::vector<Sample> all;
  for (Index k = 1; k <= even; ++k)
    all.push_back(
        {begin + std::fmod(golden_ratio * static_cast<double>(k), 1.0) * (end - begin), spacing});
  all.push_back({spans.front().first, 0});
  all.push_back({spans.back().last, 0});
  sample_narrow_cells(spans, 2 * widest_sample_gap * spacing, [&](double time, double length) {
    all.push_back({time, length});
  });
  return all;
}

CrossApproximation::Flash CrossApproximation::worst_flash(double begin, double end,
                                                          Index most_points) const {
  const Communicator &communicator = sampled_.communicator;
  const Points &points = *sampled_.points;
  const std::vector<Expression> &expressions = sampled_.field.expressions();
  std::vector<Timeline> timelines;
  timelines.reserve(expressions.size());
  for (const Expression &expression : expressions)
    timelines.emplace_back(expression.formula(), Timeline::Scope::varying_in_space, run_length_);
  const double narrow =
      2 * widest_sample_gap * (end - begin) / static_cast<double>(even_samples(end - begin));

  Flash flash{{begin, 0}, false};
  double worst = 0;
  collectively(communicator, [&] {
    const Index watched = std::min(points.size(), most_points);
    for (Index n = 0; n < watched && !flash.crowded; ++n) {
      const Index i = n * points.size() / watched;
      const Expression *expression = sampled_.field.expression(points.region(i));
      if (expression == nullptr)
        continue;
      Timeline &timeline = timelines[expression - expressions.data()];
      timeline.move_to(points.locations[i]);
      const auto spans = timeline.spans(begin, end, most_own_events, most_own_events);
      flash.crowded = spans.back().end < end;
      if (flash.crowded && begin >= scaled_until_)
        check_event_count(timeline, expression->setting(), begin, end);
      const auto check = [&](double time, double length) {
        const Vector<double> known = coefficients(time);
        double rest = (*expression)(points.locations[i], time);
        for (Index k = 0; k < known.size(); ++k)
          rest -= known[k] * modes_[k][i];
        const double allowed = std::min(peak_, mean_integral_ / measure_ * (end - begin) / length);
        if (std::abs(rest) > std::max(worst, 2 * tolerance_ * allowed)) {
          worst = std::abs(rest);
          flash.sample = {time, length};
        }
      };
      sample_narrow_cells(spans, narrow, check);
      // Between two even samples, an edge may pass many points, one after the other.
      for (std::size_t k = 1; k < spans.size(); ++k) {
        const double shorter =
            std::min(spans[k - 1].last - spans[k - 1].first, spans[k].last - spans[k].first);
        check(spans[k - 1].last - tolerance_ * shorter, narrow);
        check(spans[k].first + tolerance_ * shorter, narrow);
      }
    }
  });
  const int holder = communicator.first(worst == communicator.max(worst));
  communicator.broadcast(&flash.sample.time, 1, holder);
  communicator.broadcast(&flash.sample.length, 1, holder);
  return {flash.sample, communicator.any(flash.crowded)};
}

Vector<double> CrossApproximation::values_at(double time) const {
  Vector<double> values;
  collectively(sampled_.communicator, [&] { values = sampled_.field.at(*sampled_.points, time); });
  return values;
}

void CrossApproximation::find_scales(double begin, double end) {
  std::vector<Sample> all = samples(begin, end);
  all.push_back(worst_flash(begin, end, points_for_scales).sample);
  double mean = 0;
  for (const auto &[time, length] : all) {
    const Vector<double> values = values_at(time);
    peak_ = std::max(peak_, values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0);
    mean += sampled_.integral(values) * (length / (end - begin));
  }
  peak_ = sampled_.communicator.max(peak_);
  mean_integral_ = std::max(mean_integral_, mean);
  scaled_until_ = end;
}

bool CrossApproximation::try_to_separate(double begin, double &end) {
  modes_.clear();
  pivots_.clear();
  error_ = 0;
  for (const Sample &sample : samples(begin, end))
    if (!include(sample.time))
      return false;
  while (true) {
    const Flash flash = worst_flash(begin, end, sampled_.points->size());
    const std::size_t known = modes_.size();
    if (flash.crowded || (flash.sample.length > 0 && !include(flash.sample.time)))
      return false;
    if (modes_.size() == known)
      return true;
  }
}

bool CrossApproximation::include(double time) {
  const auto largest_of = [&](const Vector<double> &values) {
    return sampled_.communicator.max(values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0);
  };
  Vector<double> rest = values_at(time);
  peak_ = std::max(peak_, largest_of(rest));
  const double scale = std::max(mean_integral_, sampled_.integral(rest));
  const Vector<double> known = coefficients(time);
  for (Index k = 0; k < known.size(); ++k)
    rest -= known[k] * modes_[k];
  const double largest = largest_of(rest);
  if (largest <= tolerance_ * peak_)
    if (const double dropped = largest > 0 ? sampled_.integral(rest) : 0;
        dropped <= tolerance_ * scale) {
      error_ = std::max(error_, dropped > 0 ? dropped / scale : 0);
      return true;
    }
  if (modes_.size() == most_modes)
    return false;
  add_mode(rest, largest);
  return true;
}

void CrossApproximation::add_mode(const Vector<double> &rest, double largest) {
  const Communicator &communicator = sampled_.communicator;
  Index at = 0;
  const double mine = rest.size() > 0 ? rest.cwiseAbs().maxCoeff(&at) : 0;
  const int holder = communicator.first(mine == largest);
  const Index earlier = count(modes_);
  Vector<double> shared(5 + earlier);
  if (holder == communicator.rank()) {
    const Point &location = sampled_.points->locations[at];
    shared.head(5) << location[0], location[1], location[2], sampled_.points->region(at), rest[at];
    for (Index k = 0; k < earlier; ++k)
      shared[5 + k] = modes_[k][at];
  }
  communicator.broadcast(shared.data(), shared.size(), holder);
  pivots_.push_back(
      {{shared[0], shared[1], shared[2]}, static_cast<int>(shared[3]), shared.tail(earlier)});
  modes_.emplace_back(rest / shared[4]);
}

Vector<double> CrossApproximation::coefficients(double time) const {
  Vector<double> values(count(pivots_));
  for (Index k = 0; k < values.size(); ++k) {
    const Pivot &pivot = pivots_[k];
    values[k] = sampled_.field(pivot.location, pivot.region, time) -
                pivot.earlier_modes.dot(values.head(k));
  }
  return values;
}

Formula CrossApproximation::signals() const {
  std::vector<Formula> formulas;
  formulas.reserve(pivots_.size());
  for (const Pivot &pivot : pivots_)
    formulas.push_back(
        at_point(sampled_.field.expression(pivot.region)->formula(), pivot.location));
  return sum_of(formulas);
}

} // namespace resolvent
