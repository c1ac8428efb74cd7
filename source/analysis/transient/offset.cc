#include "analysis/transient/offset.h"

namespace resolvent {
namespace {

constexpr Expression::Arguments with_time = Expression::Arguments::space_and_time;
/// Below this part of the mean, what varies would lose half a digit or more to it.
constexpr double dwarfed = 0.3;
/// A level within so many times the variation costs at most one digit by cancelling.
constexpr double nearby = 10;

/// Of the constants that some data would hold still, the one nearest to the mean.
class NearestLevel {
public:
  NearestLevel(const Communicator &communicator, double mean)
      : communicator_(communicator), mean_(mean) {}

  /// A datum `value` holds value / `coefficient` still.
  void offer(const Field &value, const Field &coefficient, const Points &points) {
    collectively(communicator_, [&] {
      const Vector<double> values = value.at(points);
      const Vector<double> coefficients = coefficient.at(points);
      for (Index i = 0; i < values.size(); ++i)
        if (coefficients[i] != 0)
          offer(values[i] / coefficients[i]);
    });
  }
  void offer(double level) {
    if (std::abs(level - mean_) < std::abs(nearest_ - mean_))
      nearest_ = level;
  }
  /// Infinite if there is none.
  double level() const {
    const double distance = std::abs(nearest_ - mean_);
    return communicator_.min(distance == communicator_.min(distance) ? nearest_ : infinity);
  }

private:
  Communicator communicator_;
  double mean_;
  double nearest_ = infinity;
};

/// Sets `has_no_energy` too.
double nearest_level(const Parameters &all, System &system, const Constants &constants,
                     Offset &offset) {
  NearestLevel nearest(system.communicator(), offset.mean);
  const Field reaction(all.model.coefficient(Role::reaction), constants, with_time,
                       system.space().materials());
  offset.has_no_energy = reaction.is_zero();
  if (!reaction.is_zero())
    nearest.offer({all.data.source[0], constants, with_time, system.space().materials()}, reaction,
                  system.space().volume()->points());
  if (all.discretization == DiscretizationKind::finite_differences) {
    offset.has_no_energy = false;
    return 0;
  }
  if (all.discretization != DiscretizationKind::finite_elements)
    return nearest.level();
  offset.has_no_energy =
      !system.communicator().any(!system.dirichlet_nodes()->stiffness_of_constant.isZero(0));
  const auto on_boundary = [&](const Setting &text) {
    return Field(text, constants, with_time, system.space().boundaries());
  };
  nearest.offer(on_boundary(all.data.dirichlet[0]),
                on_boundary(all.data.dirichlet[0].with_text("1")),
                system.dirichlet_nodes()->points);
  if (const Field coefficient = on_boundary(all.model.robin_coefficient); !coefficient.is_zero()) {
    nearest.offer(on_boundary(all.data.robin[0]), coefficient,
                  system.space().surface(system.boundary_regions(BoundaryKind::robin))->points());
  }
  return nearest.level();
}

/// The least of the values that has half of the weight at or below it.
double weighted_median(const Communicator &communicator, const Eigen::ArrayXd &values,
                       const Eigen::ArrayXd &weights) {
  const auto least_above = [&](double limit) {
    return communicator.min(values.size() > 0 ? (values > limit).select(values, infinity).minCoeff()
                                              : infinity);
  };
  const double half = communicator.sum(weights.sum()) / 2;
  double high = communicator.max(values.size() > 0 ? values.maxCoeff() : -infinity);
  double low = least_above(-infinity);
  // A level that is a little off serves as well.
  for (int halving = 0; halving < 40 && low < high; ++halving) {
    const double middle = low + (high - low) / 2;
    if (communicator.sum((values <= middle).select(weights, 0).sum()) >= half)
      high = middle;
    else
      low = least_above(middle);
  }
  return low;
}

} // namespace

Offset find_offset(const LoadCase &loads, const Vector<double> &initial_value) {
  const Parameters &all = loads.parameters();
  System &system = loads.system();
  const Constants &constants = loads.constants();
  const Communicator &ranks = system.communicator();
  // A vector has no level, and its rigid motions are kept apart anyway.
  if (system.space().directions() > 1)
    return {};
  const Vector<double> ones = unit_field(system.space());
  Vector<double> weights(ones.size());
  system.pencil().apply_mass(ones, weights);
  const double volume = ranks.sum(weights.dot(ones));
  weights /= volume;
  double mean = ranks.sum(weights.dot(initial_value));
  // The second pass makes the mean of a uniform field exact.
  mean += ranks.sum(weights.dot(initial_value - mean * ones));
  if (mean == 0 || !std::isfinite(mean))
    return {};
  const Vector<double> rest = initial_value / mean - ones;
  system.pencil().apply_mass(rest, weights);
  const double variation = std::sqrt(std::abs(ranks.sum(weights.dot(rest)) / volume));
  if (!(variation < dwarfed))
    return {};

  Offset offset{mean, mean};
  double level = infinity;
  if (all.discretization == DiscretizationKind::matrices) {
    offset.has_no_energy = !ranks.any(!system.pencil().stiffness_of_constant().isZero(0));
    level = offset.has_no_energy || !all.matrices.load.text.empty() ? infinity : 0;
  } else {
    level = nearest_level(all, system, constants, offset);
  }
  // A solution that decays to its level must be measured from there, however far that is.
  offset.is_held =
      level == 0 || std::abs(level / mean - 1) <= nearby * variation ||
      (std::abs(level / mean - 1) < 1 && all.solver.relative_to == RelativeTo::current);
  if (offset.is_held)
    offset.level = level;
  return offset;
}

PotentialLevel find_potential_level(const LoadCase &loads, const Components &initial) {
  const Parameters &all = loads.parameters();
  System &system = loads.system();
  const Constants &constants = loads.constants();
  const Communicator &ranks = system.communicator();
  const Field reaction(all.model.coefficient(Role::reaction), constants, with_time,
                       system.space().materials());
  const bool from_files = all.discretization == DiscretizationKind::matrices;
  if (reaction.is_zero() && !from_files)
    return {};
  const std::shared_ptr<const PointMap> volume = system.space().volume();
  Eigen::ArrayXd potential;
  if (from_files) {
    // A potential shows in the row sums.
    Vector<double> masses(system.pencil().size());
    system.pencil().apply_mass(unit_field(system.space()), masses);
    if (ranks.any(!(masses.array() > 0.1 * system.pencil().mass_diagonal().array()).all()))
      return {};
    potential = system.pencil().stiffness_of_constant().cwiseQuotient(masses);
  } else {
    const Field density(all.model.coefficient(Role::density), constants, with_time,
                        system.space().materials());
    collectively(ranks, [&] {
      potential = reaction.at(volume->points()).cwiseQuotient(density.at(volume->points()));
    });
  }
  const Eigen::ArrayXd real = volume->values(system.space().to_nodes(initial[0]));
  const Eigen::ArrayXd imaginary = volume->values(system.space().to_nodes(initial[1]));
  const double median = weighted_median(ranks, potential, real.square() + imaginary.square());
  // A phase that turns by less than a radian costs nothing.
  if (!(std::isfinite(median) && std::abs(median) * all.time.end > 1))
    return {};
  const double depth = median - ranks.min(potential.size() > 0 ? potential.minCoeff() : infinity);
  // The potential's matrix is not lumped with the mass, and may be far less than it.
  return {median, depth + (all.model.lumped_mass ? std::abs(median) : 0)};
}

} // namespace resolvent
