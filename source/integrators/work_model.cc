#include "integrators/work_model.h"

namespace resolvent {

/// The numbers are from profiles on one core, where a second is about 2e10 units.
template <typename Scalar>
WorkModel::WorkModel(const Operator<Scalar> &op, bool polynomial, bool on_profiles) {
  const auto size = static_cast<double>(op.communicator().total(op.size()));
  const bool general = op.structure() == Structure::dissipative;
  const Costs costs = op.guesses().costs();
  constexpr double of_a_call = 1e5;
  setup_ = polynomial ? 0 : size * costs.setup;
  space_dimension_ = on_profiles ? size / 2 : size;
  solve_ = size * (polynomial ? costs.apply + 0.2 * costs.solve : costs.solve) + of_a_call;
  // Lanczos's recurrence reads the basis once, and Arnoldi's twice.
  sweep_ = space_dimension_ * sizeof(Scalar) * (on_profiles ? 1.5 : is_complex<Scalar> ? 6 : 3);
  // Every rank solves the small problems for itself.
  const double ranks = op.communicator().size();
  cubic_ = ranks * (general ? 110 : on_profiles ? 12 : 30);
  quadratic_ = ranks * (op.structure() == Structure::self_adjoint ? 2e3 : on_profiles ? 2e4 : 1e4);
  fixed_ = ranks * 5e6;
}

template WorkModel::WorkModel(const Operator<double> &, bool, bool);
template WorkModel::WorkModel(const Operator<Complex> &, bool, bool);

double WorkModel::basis(double n) const {
  // The dimensions at which a growing basis is projected add up to so many of the last.
  const double projections = projection(n) > n * extension(n) && n > longest_basis ? 2.5 : 4;
  return n * extension(n / 2) + projections * projection(n);
}

double WorkModel::steps(double solves) const {
  const double each = std::min<double>(solves, longest_basis);
  return basis(each) * solves / each;
}

void Convergence::note(double dimension, double bound, double goal) {
  history_.push_back(
      {dimension, history_.empty() ? bound : std::min(bound, history_.back().bound)});
  goal_ = goal;
}

double Convergence::dimension_needed() const {
  // A split bound of about 1 only says that the solution might be anything.
  constexpr double telling_bound = 0.2;
  if (history_.empty() || !(history_.back().bound < telling_bound && goal_ > 0))
    return infinity;
  const auto [dimension, bound] = history_.back();
  // Close to the goal, the scatter of the bound outweighs its trend.
  double order = bound < 2 * goal_ ? 0.5 : 0;
  for (auto earlier = history_.rbegin(); earlier != history_.rend(); ++earlier)
    if (earlier->dimension <= 0.7 * dimension && earlier->dimension > 0) {
      order = std::max(order, std::log(std::min(earlier->bound, 1.0) / bound) /
                                  std::log(dimension / earlier->dimension));
      break;
    }
  return order > 0 ? dimension * std::pow(std::max(bound / goal_, 1.0), 1 / order) : infinity;
}

std::vector<Remedy> find_remedies(const WorkModel &model, const ShiftGoal &goal, double tolerance,
                                  const FrequencyEdge &edge, const FrequencyEdge &of_displacement,
                                  double work) {
  constexpr double worth_telling = 3;
  constexpr double loosest = 0.1;
  std::vector<Remedy> remedies;
  for (const bool l2 : {true, false}) {
    const FrequencyEdge &in_norm = l2 ? of_displacement : edge;
    for (int decades = l2 ? 0 : 1; in_norm && tolerance * std::pow(10, decades) < 1.01 * loosest;
         ++decades) {
      ShiftGoal looser = goal;
      looser.tolerance *= std::pow(10, decades);
      const double band = looser.band(in_norm);
      const double gain =
          work / (model.setup() + model.steps(looser.dimensions(looser.for_waves(band), band)));
      if (gain >= worth_telling) {
        remedies.push_back({l2, tolerance * std::pow(10, decades), gain});
        break;
      }
    }
  }
  return remedies;
}

} // namespace resolvent
