#pragma once

#include "integrators/signals/smooth_span.h"
#include "krylov/piecewise_polynomial.h"

#include <functional>
#include <optional>

namespace resolvent {

/// The accuracy of a piece, relative to how much the function varies on it or to the function's
/// mean size, whichever is more. Neither a high pulse elsewhere nor a constant loosens it.
constexpr double time_fit_accuracy = 1e-11;
/// What the error of a fit may be at its worst, over the mean that TimeFit::errors stands for.
constexpr double peak_over_mean = 4;
/// A fit ends early rather than have many more pieces.
constexpr std::size_t most_fitted_pieces = 2000;

struct FitOptions {
  /// An error of this relative size is accepted where narrower pieces do not reduce it.
  double noise = 1e-7;
  /// The entries are parts of one whole, so each need only be as accurate as the largest.
  bool common_scale = false;
  /// Between its breaks, the fit and its slope must be continuous up to rounding, and the accuracy
  /// holds for the slope too.
  bool differentiable = false;
  /// The part of the function's mean size down to which a piece keeps its relative accuracy.
  double depth = 1;
  /// The relative accuracy at which one piece may stand for many rows of a table.
  double of_rows = time_fit_accuracy;
  /// The function's slope is continuous at rows, and so must the fit's be.
  bool smooth_at_rows = false;
};

struct TimeFit {
  /// One for each entry of the function, all with the same breakpoints.
  std::vector<PiecewisePolynomial> components;
  double end = 0;
  /// Where the function may jump or kink: between spans, and where samples have shown it.
  Times breaks;
  /// The integral of each entry's magnitude, and an estimate of that of its error.
  Vector<double> sizes;
  Vector<double> errors;
  /// The first time near which the samples did not settle on a polynomial.
  std::optional<double> unsettled;
};

/// Fits a function on consecutive spans by polynomials of the lowest degree that will do.
TimeFit fit_in_time(const std::function<Vector<double>(double)> &function,
                    const std::vector<SmoothSpan> &spans, const FitOptions &options = {});

} // namespace resolvent
