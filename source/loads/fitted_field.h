#pragma once

#include "expressions/timeline.h"
#include "integrators/signals/time_fit.h"
#include "loads/separated_field.h"

namespace resolvent {

/// A separated field with its coefficients as polynomials in time. They are fitted far ahead, so
/// that a window is only a cutting from them.
class FittedField {
public:
  FittedField(std::unique_ptr<SeparatedField> separated, const SampledField &sampled,
              double run_length, FitOptions options);

  /// Makes the fit hold from `begin` on, towards `end`. Returns whether the modes are new.
  /// `begin` must not go back. Collective.
  bool prepare(double begin, double end);
  /// The end of a window from `begin`, which if `smooth` has no jump or kink.
  double window_end(double begin, bool smooth) const;

  const std::vector<Vector<double>> &modes() const { return separated_->modes(); }
  PiecewisePolynomial amplitude(Index mode, double begin, double end) const;
  /// By how much the coefficients jump just after t = 0, as t > 0 does.
  Vector<double> jump_at_start() const;

  /// Estimates the integral of the error over space and time so far, relative to the field's.
  double error() const { return size_ > 0 ? dropped_ / size_ : 0; }
  /// What the user should know, once there is something.
  const std::optional<std::string> &note() const { return note_; }

private:
  void fit(double begin, double end, double final_end);
  /// The first time that counts as later than `time`.
  double just_after(double time) const { return time + time_resolution(time, run_length_); }

  std::unique_ptr<SeparatedField> separated_;
  Setting setting_;
  std::function<double(In<double>)> integral_;
  double run_length_;
  FitOptions options_;
  double separated_until_ = -infinity;
  /// The integrals of the modes' magnitudes.
  Vector<double> mode_sizes_;
  TimeFit fit_;
  /// The first time on the branch with which the fit begins.
  double first_ = 0;
  /// How many fits had more switches or marks ahead than they could take.
  long full_fits_ = 0;
  long next_count_ = 1;
  double size_ = 0;
  double dropped_ = 0;
  std::optional<std::string> note_;
};

} // namespace resolvent
