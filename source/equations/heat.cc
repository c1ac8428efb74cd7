#include "equations/heat.h"

namespace resolvent {

void HeatOperator::apply_weighted(In<double> x, In<double> /*weighted*/, Out<double> result) {
  pencil().stream_stiffness(x, RowSink<double>([&](Index first, In<double> rows) {
                              result.segment(first, rows.size()) = -rows;
                            }));
}

double HeatOperator::apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
                           Out<double> result) {
  force_.resize(size());
  apply_weighted(x, x, force_);
  if (weighted_load != nullptr)
    force_ += *weighted_load;
  return solve_mass(force_, accuracy, result);
}

} // namespace resolvent
