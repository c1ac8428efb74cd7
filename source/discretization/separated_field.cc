#include "discretization/separated_field.h"

#include "krylov/failure.h"

namespace resolvent {
namespace {

constexpr std::size_t most_modes = 12;
/// So many evaluations go into samples at all points, as far as the limits below allow.
constexpr double sampling_effort = 5e6;
constexpr double fewest_samples = 24;
constexpr double most_samples = 512;
/// Between those samples, a few points are watched at many times.
constexpr int watched_times = 2048;
constexpr Index watched_points = 128;

} // namespace

SeparatedField::SeparatedField(const Communicator &communicator, const Field &field,
                               const Points &points, double begin, double end, double tolerance)
    : communicator_(communicator), field_(field), end_(end), tolerance_(tolerance) {
  while (!separate(points, begin)) {
    end_ = begin + (end_ - begin) / 2;
    if (end_ - begin < 1e-6 * (end - begin))
      field.setting().fail("its shape changes too abruptly after t = " + brief(begin, 6) +
                           "; give a moving edge a smooth profile");
  }
}

bool SeparatedField::separate(const Points &points, double begin) {
  modes_.clear();
  pivots_.clear();
  if (!field_.depends_on_time())
    return include(points, begin);
  // This first look only finds the scale, below which nothing deserves a mode.
  if (const std::optional<double> peak = worst_time(points, begin))
    include(points, *peak);
  const auto total = static_cast<double>(communicator_.total(points.size()));
  const double samples = std::clamp(sampling_effort / (total + 1), fewest_samples, most_samples);
  for (int k = 0; k < samples; ++k) {
    // The golden ratio spreads the samples evenly, and in step with no period.
    const double position = k == 1 ? 1 : std::fmod(0.6180339887498949 * k, 1.0);
    if (!include(points, begin + position * (end_ - begin)))
      return false;
  }
  for (std::size_t round = 0; round <= most_modes; ++round) {
    const std::optional<double> time = worst_time(points, begin);
    if (!time)
      return true;
    if (!include(points, *time))
      return false;
  }
  return true;
}

Vector<double> SeparatedField::coefficients(double time) const {
  Vector<double> values(count(pivots_));
  for (Index k = 0; k < values.size(); ++k) {
    const Pivot &pivot = pivots_[k];
    values[k] =
        field_(pivot.location, pivot.region, time) - pivot.earlier_modes.dot(values.head(k));
  }
  return values;
}

bool SeparatedField::include(const Points &points, double time) {
  Vector<double> rest;
  collectively(communicator_, [&] { rest = field_.at(points, time); });
  const bool present = rest.size() > 0;
  scale_ = std::max(scale_, communicator_.max(present ? rest.cwiseAbs().maxCoeff() : 0));
  const Vector<double> known = coefficients(time);
  for (Index k = 0; k < known.size(); ++k)
    rest -= known[k] * modes_[k];
  Index at = 0;
  const double mine = present ? rest.cwiseAbs().maxCoeff(&at) : 0;
  const double largest = communicator_.max(mine);
  if (largest <= tolerance_ * scale_)
    return true;
  if (modes_.size() == most_modes)
    return false;

  const int holder = communicator_.first(mine == largest);
  Vector<double> shared(5 + known.size());
  if (holder == communicator_.rank()) {
    const Point &location = points.locations[at];
    shared.head(5) << location[0], location[1], location[2], points.region(at), rest[at];
    for (Index k = 0; k < known.size(); ++k)
      shared[5 + k] = modes_[k][at];
  }
  communicator_.broadcast(shared.data(), shared.size(), holder);
  pivots_.push_back(
      {{shared[0], shared[1], shared[2]}, static_cast<int>(shared[3]), shared.tail(known.size())});
  modes_.emplace_back(rest / shared[4]);
  return true;
}

std::optional<double> SeparatedField::worst_time(const Points &points, double begin) {
  double worst = 0;
  double time_of_worst = 0;
  collectively(communicator_, [&] {
    const Index watched = std::min(points.size(), watched_points);
    for (int sample = 0; sample <= watched_times; ++sample) {
      const double time = begin + (end_ - begin) * sample / watched_times;
      const Vector<double> known = coefficients(time);
      for (Index n = 0; n < watched; ++n) {
        const Index i = n * points.size() / watched;
        double rest = field_(points.locations[i], points.region(i), time);
        for (Index k = 0; k < known.size(); ++k)
          rest -= known[k] * modes_[k][i];
        if (std::abs(rest) > worst) {
          worst = std::abs(rest);
          time_of_worst = time;
        }
      }
    }
  });
  const double largest = communicator_.max(worst);
  if (largest <= 2 * tolerance_ * scale_)
    return std::nullopt;
  return communicator_.min(worst == largest ? time_of_worst : infinity);
}

} // namespace resolvent
