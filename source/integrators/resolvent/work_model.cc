#include "integrators/resolvent/work_model.h"

namespace resolvent {
namespace {

// Timed on one core, in units of which a second has about 2e10.
constexpr double of_a_call = 1e5;
constexpr double of_a_projection = 5e6;
/// About ten seconds.
constexpr double of_largest_projection = 2e11;
/// A polynomial basis gains nothing from being long.
constexpr Index polynomial_dimension = 60;
/// A polynomial basis solves with the mass matrix, for this part of a shifted solve.
constexpr double of_mass_solve = 0.2;
/// Passes over the basis for each new vector: Lanczos's recurrence, and Arnoldi's.
constexpr double sweeps_on_profiles = 1.5;
constexpr double real_sweeps = 3;
constexpr double complex_sweeps = 6;
/// The factors of n³ in a small eigenproblem, and of n² in its bound.
constexpr double cubic_in_general = 110;
constexpr double cubic_on_profiles = 12;
constexpr double cubic_on_states = 30;
constexpr double quadratic_of_decay = 2e3;
constexpr double quadratic_on_profiles = 2e4;
constexpr double quadratic_on_states = 1e4;

} // namespace

template <typename Scalar>
WorkModel::WorkModel(const Operator<Scalar> &op, bool polynomial, bool on_profiles) {
  const auto size = static_cast<double>(op.communicator().total(op.size()));
  const bool general = op.structure() == Structure::dissipative;
  const Costs costs = op.guesses().costs();
  setup_ = polynomial ? 0 : size * costs.setup;
  space_dimension_ = on_profiles ? size / 2 : size;
  solve_ =
      size * (polynomial ? costs.apply + of_mass_solve * costs.solve : costs.solve) + of_a_call;

  sweep_ = space_dimension_ * sizeof(Scalar) *
           (on_profiles          ? sweeps_on_profiles
            : is_complex<Scalar> ? complex_sweeps
                                 : real_sweeps);
  // Every rank solves the small problems for itself.
  const double ranks = op.communicator().size();
  cubic_ = ranks * (general ? cubic_in_general : on_profiles ? cubic_on_profiles : cubic_on_states);
  quadratic_ = ranks * (op.structure() == Structure::self_adjoint ? quadratic_of_decay
                        : on_profiles                             ? quadratic_on_profiles
                                                                  : quadratic_on_states);
  fixed_ = ranks * of_a_projection;
  largest_dimension_ = polynomial ? polynomial_dimension
                                  : std::lround(std::cbrt(ranks * of_largest_projection / cubic_));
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
