#pragma once

#include "analysis/analysis.h"

namespace resolvent {

/// Follows the readings of a series of ever finer meshes, and finds the order at which each
/// converges. That needs no exact value, but three levels at equal distances (Roache, J. Fluids
/// Eng. 116, 1994).
class ObservedOrders {
public:
  /// `error` is the solver's relative error on this level.
  void add_level(int refinements, const std::vector<Reading> &readings, double error);

  /// Gives the order over the last three levels. There is none if the value does not move the same
  /// way twice, or if the errors of the solver or of rounding could account for a move.
  std::optional<double> of(const std::string &name) const;

private:
  struct Value {
    double value;
    double noise;
  };
  struct Values {
    int refinements;
    std::map<std::string, Value> by_name;
  };
  std::vector<Values> levels_;
};

} // namespace resolvent
