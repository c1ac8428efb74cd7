#pragma once

#include "mesh/regions.h"
#include "space/points.h"

namespace resolvent {

/// "label: value" with an optional label, as the entries of a list with semicolons have it.
struct Labelled {
  Setting label;
  Setting value;
};
std::vector<Labelled> parse_labelled(const Setting &setting);

/// One expression, or one for each region: "steel: 50; 3, 4: 2*x; default: 1". A later entry
/// overrides an earlier one. Where no entry applies, the field is zero.
class Field {
public:
  Field(const Setting &setting, const Constants &constants, Expression::Arguments arguments,
        const Regions &regions);

  /// Makes the field zero outside the `allowed` regions, and refuses an entry that names only such.
  /// The entries of a vector must have zeros there, so for them `zeros_pass`.
  void restrict_to(const std::vector<bool> &allowed, const std::string &hint,
                   bool zeros_pass = false);
  /// For a flux: an entry without a label is for the outer faces alone, and a label must not mix
  /// dimensions.
  void keep_default_outside(const Regions &regions);
  /// Refuses a field that leaves a region out.
  void require_everywhere(const Regions &regions) const;

  const Setting &setting() const { return setting_; }
  bool is_zero() const;
  bool depends_on_time() const;
  bool is_uniform() const;
  bool is_constant_in(int region) const;
  bool has_label_for(int region) const {
    return of_region_[region] >= 0 && of_region_[region] != fallback_;
  }

  const std::vector<Expression> &expressions() const { return expressions_; }
  /// The same regions with other expressions, one for each of this field's.
  Field with_expressions(std::vector<Expression> expressions) const;
  /// This field less `factor` times another on the same regions.
  Field less(double factor, const Field &other) const;
  /// Returns null where no entry applies.
  const Expression *expression(int region) const;
  double operator()(const Point &point, int region, double time = 0) const;
  /// These two refuse a value of another sign.
  double positive(const Point &point, int region) const;
  double not_negative(const Point &point, int region) const;
  Vector<double> at(const Points &points, double time = 0) const;

private:
  Setting setting_;
  std::vector<Expression> expressions_;
  /// The label of each expression, and the regions that it selects.
  std::vector<std::pair<std::string, std::vector<bool>>> labels_;
  /// Indices into expressions_, or -1.
  std::vector<int> of_region_;
  int fallback_ = -1;
};

} // namespace resolvent
