#pragma once

#include "loads/separated_field.h"

namespace resolvent {

/// Separates a field whose expression is no sum of products, as that of a moving source. Each mode
/// has a pivot point, and the coefficients follow from the field at the pivots alone.
class CrossApproximation : public SeparatedField {
public:
  CrossApproximation(SampledField sampled, double run_length, double tolerance);

  double separate(double begin, double end) override;
  bool is_exact() const override { return false; }
  double error() const override { return error_; }
  const std::vector<Vector<double>> &modes() const override { return modes_; }
  Vector<double> coefficients(double time) const override;
  Formula signals() const override;

private:
  struct Pivot {
    Point location;
    int region;
    /// The earlier modes at this point.
    Vector<double> earlier_modes;
  };
  /// A time that stands for an interval of this length.
  struct Sample {
    double time;
    double length;
  };
  struct Flash {
    /// Unless one is found, the length is 0.
    Sample sample;
    /// Some point has too many switches and pulses to look at them all.
    bool crowded;
  };

  /// Even samples, and some in each short interval that the expressions set apart at all points
  /// alike. It lowers `end` if there are very many of those.
  std::vector<Sample> samples(double begin, double &end) const;
  /// The worst of the short intervals that the expressions set apart at single points.
  Flash worst_flash(double begin, double end, Index most_points) const;
  Index even_samples(double length) const;
  Vector<double> values_at(double time) const;

  void find_scales(double begin, double end);
  bool try_to_separate(double begin, double &end);
  /// Adds a mode if the field at `time` needs one. Returns false if there are too many.
  bool include(double time);
  void add_mode(const Vector<double> &rest, double largest);

  SampledField sampled_;
  double run_length_;
  double tolerance_;
  /// The field's largest value, and the mean over time of its integral over space.
  double peak_ = 0;
  double mean_integral_ = 0;
  double scaled_until_ = -infinity;
  /// The integral of 1.
  double measure_;
  /// How long a stretch to try next.
  double next_length_ = infinity;
  double error_ = 0;
  std::vector<Vector<double>> modes_;
  std::vector<Pivot> pivots_;
};

} // namespace resolvent
