#pragma once

#include "problem/parameters.h"
#include "problem/solution.h"

namespace resolvent {

/// For each the weights of this rank's nodes.
using Probes = std::vector<Eigen::SparseVector<double>>;

/// The points of Output/Probes, with those of its lines.
std::vector<Setting> probe_points(const Parameters &parameters);
/// Collective.
Probes locate_probes(const Parameters &parameters, const Discretization &space);
/// t, and then the components of one probe after the other.
std::vector<std::string> probe_columns(const std::vector<std::string> &names, Index probes);
/// In the order of those columns. Collective.
std::vector<double> probe_values(const Solution &solution, const Probes &probes);

/// The derivatives at ascending times of what `values_at` gives for any ascending times from
/// `begin` to `end`. They are differences of fourth order, over a small part of `scale` and of the
/// time.
template <typename Scalar>
Matrix<Scalar> rates_at(const std::function<Matrix<Scalar>(const Times &)> &values_at,
                        const Times &times, double begin, double end, double scale);

} // namespace resolvent
