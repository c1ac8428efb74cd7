// What the tolerance of an Evolution refers to: its offsets, and the norms of its outputs.

#include "analysis/transient/evolution.h"
#include "equations/lowered_pencil.h"
#include "integrators/norm_survey.h"

namespace resolvent {

template <typename Scalar>
void Evolution<Scalar>::take_out_offsets(const Components &state) {
  if (problem_.parameters().matrices.allow_growth && !is_nonlinear())
    growth_ = {space_.pencil().logarithmic_norm(end_), end_};
  if (growth_.rate() > 0)
    lowered_pencil_ = std::make_shared<LoweredPencil>(space_.pencil(), -growth_.rate(), 0);
  const bool wanted = strategy_.removes_offsets && !is_nonlinear() && growth_.rate() == 0;
  // A resumed run must find the same offsets.
  const Components from_start =
      wanted && progress_.time > 0 ? initial_data(problem_, space_, constants_) : Components();
  const Components &initial = from_start.empty() ? state : from_start;
  if (wanted && !structure_of(equation_).is_complex())
    offset_ = find_offset(problem_, space_, constants_, initial[0]);
  sources_.emplace(problem_, space_, constants_, strategy_.options.tolerance, offset_.level);
  // In a frame that turns, sources would turn too.
  if (wanted && structure_of(equation_).is_complex() && sources_->is_empty() &&
      strategy_.options.norm != Norm::energy)
    potential_ = find_potential_level(problem_, space_, constants_, initial);
  if (potential_.value != 0)
    lowered_pencil_ =
        std::make_shared<LoweredPencil>(space_.pencil(), potential_.value, potential_.depth);
}

template <typename Scalar>
Solution Evolution<Scalar>::with_offset(const Solution &part) const {
  Solution whole = part.raised(offset_.level);
  whole.inert = offset_.has_no_energy ? offset_.level : 0;
  return whole;
}

/// It is never above the whole solution's norm, to which the tolerance thus holds as well.
template <typename Scalar>
double Evolution<Scalar>::reference_norm(double time, In<Scalar> y) const {
  const Norm kind = strategy_.options.norm;
  const Solution part = lifted(time, y);
  const double whole = offset_.level == 0 ? part.norm(kind) : with_offset(part).norm(kind);
  if (offset_.mean == 0)
    return whole;
  // A change this far below what the integrator carries is not worth its digits.
  constexpr double least_variation = 1e-6;
  const double of_part = offset_.level == 0 ? whole : part.norm(kind);
  const double about_mean = offset_.level == offset_.mean
                                ? of_part
                                : part.raised(offset_.level - offset_.mean).norm(kind);
  return std::min(std::max(about_mean, least_variation * of_part), whole);
}

template <typename Scalar>
void Evolution<Scalar>::survey_norms(Observer<Scalar> &observer) {
  const Norm kind = strategy_.options.norm;
  std::optional<Evolution> trial;
  const auto measure = [&](double time, In<Scalar> y) {
    const double whole = trial->solution(time, y).norm(kind);
    return offset_.is_held ? std::min(whole, trial->variation(time, y).norm(kind)) : whole;
  };
  const auto run_silently = [&](double tolerance, Observer<Scalar> &watcher) {
    Strategy loose = strategy_;
    loose.options.tolerance = tolerance;
    loose.options.relative_to = RelativeTo::largest;
    loose.samples.clear();
    RunProgress fresh;
    fresh.time = progress_.time;
    fresh.largest_norm = progress_.largest_norm;
    trial.emplace(problem_, space_, constants_, loose, solution().unknowns, fresh, this);
    trial->advance(watcher);
  };
  NormSurvey<Scalar> survey(merged_times(strategy_.outputs, {}, progress_.time, end_), y_.size(),
                            measure, observer);
  output_norms_ = survey.find(run_silently, strategy_.options.tolerance);
  observer.change_method(method().method, "with the outputs' norms known from a rough run");
}

/// Lets the tolerance refer to the whole solution from here on, if it does not yet.
template <typename Scalar>
bool Evolution<Scalar>::give_up_variation() {
  if (offset_.mean == 0 || !(whole_norm_ > progress_.largest_norm))
    return false;
  // No output was much further from the offset than the largest variation.
  const double variation = progress_.largest_norm;
  if (progress_.largest_ratio > strategy_.options.tolerance && whole_norm_ > 4 * variation)
    progress_.largest_ratio = progress_.largest_error / (whole_norm_ - 2 * variation);
  progress_.largest_norm = whole_norm_;
  notes_.push_back(
      "what varies about the offset " + brief(offset_.mean, 6) +
      " is too small to be computed to this tolerance, which so refers to the whole solution");
  offset_.mean = 0;
  offset_.is_held = false;
  return true;
}

template void Evolution<double>::take_out_offsets(const Components &);
template Solution Evolution<double>::with_offset(const Solution &) const;
template double Evolution<double>::reference_norm(double, In<double>) const;
template void Evolution<double>::survey_norms(Observer<double> &);
template bool Evolution<double>::give_up_variation();
template void Evolution<Complex>::take_out_offsets(const Components &);
template Solution Evolution<Complex>::with_offset(const Solution &) const;
template double Evolution<Complex>::reference_norm(double, In<Complex>) const;
template void Evolution<Complex>::survey_norms(Observer<Complex> &);
template bool Evolution<Complex>::give_up_variation();

} // namespace resolvent
