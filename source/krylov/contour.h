#pragma once

#include "krylov/response.h"
#include "krylov/schur_form.h"

namespace resolvent {

/// Points of the set Σ over which the error bound takes its supremum.
struct Contour {
  Vector<Complex> points;
  /// The distance of each point from the eigenvalues and from 0. Where it is several periods of
  /// e^(tz), a point stands for the envelope of the oscillation around it.
  Vector<double> clearance;
};

/// A peak between two points is at most a few per cent above them.
constexpr double sampling_margin = 1.05;
/// Bounds the memory of a product with the points.
constexpr Index times_at_once = 64;

/// Σ is the negative real axis for a self-adjoint operator and the imaginary axis otherwise, of
/// which a real problem needs one half. The points serve all times in [earliest, horizon].
Contour sample_contour(const Vector<Complex> &eigenvalues, Structure structure, bool real_problem,
                       const Response &response, double earliest, double horizon);

} // namespace resolvent
