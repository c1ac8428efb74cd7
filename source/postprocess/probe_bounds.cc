#include "postprocess/probe_bounds.h"

#include "equations/functional_gains.h"

namespace resolvent {

Vector<double> probe_functional(const Space &space, const Probes &probes, Index probe,
                                Index direction) {
  return space.to_load(
      probes.weights().row(probe * probes.rows_of_one() + direction).transpose().toDense());
}

std::vector<double> probe_gains(System &system, const Probes &probes, const ErrorMeasure &measure) {
  const Index directions = system.space().directions();
  const Matrix<double> by_row = functional_gains(
      system.pencil(), system.structure(), measure, probes.size() * directions, [&](Index k) {
        return probe_functional(system.space(), probes, k / directions, k % directions);
      });
  std::vector<double> gains;
  for (Index probe = 0; probe < probes.size(); ++probe)
    for (const double gain : by_row.middleRows(probe * directions, directions).reshaped())
      gains.push_back(gain);
  return gains;
}

} // namespace resolvent
