#pragma once

#include "discretization/field.h"

#include <optional>

namespace resolvent {

/// A field at some points as a short sum of products, f(x, t) = Σ c_k(t) mode_k(x), by cross
/// approximation: each mode has a pivot point, and the c_k follow from f at the pivots alone.
/// It rests on samples, so a flash that falls between all of them is missed.
class SeparatedField {
public:
  /// From `begin` towards `end`, as far as few modes reach the relative `tolerance`. Collective.
  SeparatedField(const Communicator &communicator, const Field &field, const Points &points,
                 double begin, double end, double tolerance);

  double end() const { return end_; }
  const std::vector<Vector<double>> &modes() const { return modes_; }
  /// The same on all ranks, without communication.
  Vector<double> coefficients(double time) const;

private:
  struct Pivot {
    Point location;
    int region;
    /// The earlier modes at this point.
    Vector<double> earlier_modes;
  };

  bool separate(const Points &points, double begin);
  /// Adds a mode if the field at `time` needs one. Returns false if there are too many.
  bool include(const Points &points, double time);
  std::optional<double> worst_time(const Points &points, double begin);

  Communicator communicator_;
  Field field_;
  double end_;
  double tolerance_;
  double scale_ = 0;
  std::vector<Vector<double>> modes_;
  std::vector<Pivot> pivots_;
};

} // namespace resolvent
