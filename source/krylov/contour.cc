#include "krylov/contour.h"

namespace resolvent {
namespace {

double distance(const Vector<Complex> &eigenvalues, Complex z) {
  return std::sqrt((eigenvalues.array() - z).abs2().minCoeff());
}

/// How far out the forcing has features of its own, which no eigenvalue points to.
double forcing_band(const Response &response, double horizon) {
  const auto pieces = static_cast<double>(response.forcing.pieces().size());
  return pieces > 1 ? std::min(4 * pieces, 2000.0) / horizon : 0;
}

} // namespace

Contour sample_contour(const Vector<Complex> &eigenvalues, Structure structure, bool real_problem,
                       const Response &response, double earliest, double horizon) {
  const double fine = 1 / horizon;
  // Out here the functions are within about a thousandth of their limit at infinity.
  const double far = 1e3 * std::max({1.0, 1 / earliest, eigenvalues.cwiseAbs().maxCoeff()}) *
                     static_cast<double>(eigenvalues.size());
  const double band = forcing_band(response, horizon);
  std::vector<Complex> points;
  std::vector<double> clearance;

  const auto walk = [&](Complex direction) {
    for (double radius = 0; radius < far;) {
      const double gap = distance(eigenvalues, radius * direction);
      const double free = radius < band ? 0 : std::min(gap, radius);
      const double step =
          direction.imag() == 0
              ? std::max(0.05 * std::min(fine, 1.0), 0.08 * radius)
              : std::max({std::min(0.8 * fine, 0.1 * (1 + radius)), free / 8, 1e-12 * radius});
      // A divided difference cannot be formed on top of an eigenvalue.
      if (gap < 0.02 * step) {
        radius += 0.05 * step;
        continue;
      }
      points.push_back(radius * direction);
      clearance.push_back(direction.imag() == 0 ? 0 : free);
      radius += step;
    }
  };
  if (structure == Structure::self_adjoint) {
    walk(-1);
  } else {
    walk({0, 1});
    if (!real_problem)
      walk({0, -1});
  }
  return {Vector<Complex>::Map(points.data(), count(points)),
          Vector<double>::Map(clearance.data(), count(clearance))};
}

} // namespace resolvent
