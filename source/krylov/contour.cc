#include "krylov/contour.h"

namespace resolvent {
namespace {

class Walk {
public:
  Walk(const Vector<Complex> &eigenvalues, double earliest, double horizon)
      : real_(eigenvalues.real()), imaginary_(eigenvalues.imag()), earliest_(earliest),
        fine_(1 / horizon),
        // Out here the functions are within about a thousandth of their limit at infinity.
        far_(1e3 * std::max({1.0, 1 / earliest, eigenvalues.cwiseAbs().maxCoeff()}) *
             static_cast<double>(eigenvalues.size())) {}

  void along_real_axis() {
    for (double radius = 0; radius < far_;) {
      const double step = std::max(0.05 * std::min(fine_, 1.0), 0.08 * radius);
      radius += visit(-radius, gap_at(-radius), 0, step) ? step : 0.05 * step;
    }
  }

  /// Returns where the band ends. A point on an eigenvalue keeps its place, and has a stand-in.
  double through_band(Complex direction, double band) {
    // Not 0 itself, where quotients by z have no value.
    double radius = 0.37 * finest_step(0);
    for (; radius < band; radius += finest_step(radius)) {
      const double step = finest_step(radius);
      points_.push_back({radius * direction, 0, gap_at(radius * direction) / step});
      if (points_.back().gap < Contour::least_gap)
        stand_ins_.emplace_back((radius + 0.05 * step) * direction);
    }
    in_band_ = count(points_);
    return radius;
  }

  void beyond_band(Complex direction, double radius) {
    while (radius < far_) {
      const double gap = gap_at(radius * direction);
      const double free = std::min(gap, radius);
      // An envelope between distant poles on the axis is smoother than what the eighths must
      // resolve.
      const double part = free * earliest_ > 12 && gap < 0.5 * radius && on_axis_ ? 3 : 8;
      const double step = std::max({finest_step(radius), free / part, 1e-14 * radius});
      radius += visit(radius * direction, gap, free, step) ? step : 0.05 * step;
    }
  }

  Contour finish() {
    for (const Complex point : stand_ins_)
      visit(point, gap_at(point), 0, finest_step(std::abs(point)));
    const Index size = count(points_);
    Contour contour{Vector<Complex>(size), Vector<double>(size), Vector<double>(size), in_band_};
    for (Index s = 0; s < size; ++s) {
      contour.points[s] = points_[s].z;
      contour.clearance[s] = points_[s].clearance;
      contour.gaps[s] = points_[s].gap;
    }
    return contour;
  }

private:
  struct Sample {
    Complex z;
    double clearance;
    double gap;
  };

  double finest_step(double radius) const { return std::min(0.8 * fine_, 0.1 * (1 + radius)); }
  double gap_at(Complex z) const {
    return std::sqrt(((real_ - z.real()).square() + (imaginary_ - z.imag()).square()).minCoeff());
  }
  bool visit(Complex z, double gap, double clearance, double step) {
    if (gap < Contour::least_gap * step)
      return false;
    points_.push_back({z, clearance, gap / step});
    return true;
  }

  Eigen::ArrayXd real_;
  Eigen::ArrayXd imaginary_;
  bool on_axis_ = real_.isZero(0);
  double earliest_;
  double fine_;
  double far_;
  std::vector<Sample> points_;
  std::vector<Complex> stand_ins_;
  Index in_band_ = 0;
};

} // namespace

Contour sample_contour(const Vector<Complex> &eigenvalues, Structure structure, bool real_problem,
                       double band, double earliest, double horizon) {
  Walk walk(eigenvalues, earliest, horizon);
  if (structure == Structure::self_adjoint) {
    walk.along_real_axis();
    return walk.finish();
  }
  constexpr Complex up(0, 1);
  const double edge = walk.through_band(up, band);
  if (!real_problem) {
    walk.through_band(-up, band);
    walk.beyond_band(-up, edge);
  }
  walk.beyond_band(up, edge);
  return walk.finish();
}

} // namespace resolvent
