#include "loads/fitted_field.h"

#include "base/failure.h"

namespace resolvent {
namespace {

/// A piece covers a few cells at most, unless the signal is flat.
constexpr std::size_t most_marks = 4 * most_fitted_pieces;
/// The separation's error is known at samples only.
constexpr double separation_safety = 10;
/// Doubt is worth a note at so many times the noise that is accepted, a tenth of a tight tolerance.
constexpr double noted_doubt = 100;
/// A pulse gets a window of its own if it is shorter than this part of the time before or after it.
/// Integrators count time from the window's beginning, which would cost it digits of its length,
/// and they bound their rounding by an amplitude's peak.
constexpr double shortest_inner_pulse = 1e-6;

} // namespace

FittedField::FittedField(std::unique_ptr<SeparatedField> separated, const SampledField &sampled,
                         double run_length, FitOptions options)
    : separated_(std::move(separated)), setting_(sampled.field.setting()),
      integral_(sampled.integral), run_length_(run_length), options_(options) {
  options_.common_scale = !separated_->is_exact();
  fit_.end = -infinity;
}

bool FittedField::prepare(double begin, double end) {
  if (fit_.end > just_after(begin) || fit_.end >= end)
    return false;
  const bool is_first = separated_until_ == -infinity;
  const bool is_used_up = separated_until_ <= just_after(begin);
  if (is_used_up)
    separated_until_ = separated_->separate(begin, end);
  const bool has_new_modes = is_first || (is_used_up && !separated_->is_exact());
  if (has_new_modes) {
    mode_sizes_.resize(count(modes()));
    for (Index k = 0; k < mode_sizes_.size(); ++k)
      mode_sizes_[k] = integral_(modes()[k]);
  }
  fit(begin, separated_until_, end);
  return has_new_modes;
}

void FittedField::fit(double begin, double end, double final_end) {
  Timeline timeline(separated_->signals(), Timeline::Scope::whole, run_length_);
  const std::vector<SmoothSpan> spans = timeline.spans(begin, end, most_fitted_pieces, most_marks);
  std::optional<double> doubtful = timeline.doubtful_time();
  // Counting costs as much as a fit, so it is done ever more rarely.
  if (spans.back().end < end && ++full_fits_ == next_count_) {
    check_event_count(timeline, setting_, begin, final_end);
    next_count_ *= 2;
  }
  first_ = spans.front().first;
  fit_ = fit_in_time([&](double time) { return separated_->coefficients(time); }, spans, options_);

  const double size = fit_.sizes.dot(mode_sizes_);
  const double dropped = fit_.errors.dot(mode_sizes_);
  size_ += size;
  dropped_ += dropped + separation_safety * separated_->error() * size;
  if (!note_ && fit_.unsettled && dropped > noted_doubt * options_.noise * size)
    note_ = setting_.origin + ": its samples near t = " + brief(*fit_.unsettled, 6) +
            " do not settle, which leaves about " + brief(dropped / size, 1) +
            " of its integral in doubt; look for a pole, or for digits that cancel";
  else if (!note_ && doubtful)
    note_ = setting_.origin + ": near t = " + brief(*doubtful, 6) +
            " only samples can tell whether it switches, so a short pulse may be missed; write the "
            "condition with t on one side only, and there only once";
}

double FittedField::window_end(double begin, bool smooth) const {
  const Times &breaks = fit_.breaks;
  double previous = begin;
  for (auto next = std::upper_bound(breaks.begin(), breaks.end(), just_after(begin));
       next != breaks.end(); previous = *next++) {
    const double ahead = (next + 1 != breaks.end() ? next[1] : fit_.end) - *next;
    if (smooth || ahead < shortest_inner_pulse * (*next - begin) ||
        *next - previous < shortest_inner_pulse * ahead)
      return *next;
  }
  return fit_.end;
}

PiecewisePolynomial FittedField::amplitude(Index mode, double begin, double end) const {
  return fit_.components[mode].restricted(std::min(just_after(begin), begin + (end - begin) / 2),
                                          end);
}

Vector<double> FittedField::jump_at_start() const {
  if (first_ == 0)
    return Vector<double>::Zero(count(modes()));
  return separated_->coefficients(first_) - separated_->coefficients(0);
}

} // namespace resolvent
