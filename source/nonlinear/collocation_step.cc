#include "nonlinear/collocation_step.h"

#include "krylov/small_eigenproblems.h"

namespace resolvent {
namespace {

using radau::combined;
using radau::nodes;
using radau::places;

/// The coefficients of Legendre's polynomial of degree 4, over its last.
const radau::Row highest_term = radau::Row{1, -20, 90, -140, 70} / 70;

// Set by trial on tests/support/nonlinear_problem.py. They change the cost of a run, and not what
// its error is held to.

/// Short steps have at least these shares, since errors of heat decay.
constexpr double least_share_of_decay = 0.03;
constexpr double least_share_of_oscillation = 1e-3;
/// With a fixed step, the basis need only be so much more accurate than the step.
constexpr double part_of_fixed_error = 0.1;
/// After so many solves it may miss the whole tolerance, and then ever more.
constexpr double plain_solves = 40;
/// What turns by more than this angle in a step belongs to the tail.
constexpr double angle_of_tail = 10;
/// So far above its level, a residual's strongest directions each get a solve.
constexpr double far_above = 2;
constexpr double strong_direction = 0.03;
/// The accuracy of a solve. Oscillations build one vector on another, which spreads their errors.
constexpr double accuracy_of_decay = 0.03;
constexpr double accuracy_of_oscillation = 1e-4;
/// The eigenvectors of a larger basis cost more than shorter steps.
constexpr Index largest_basis = 300;
/// The part of a load's largest effect that the step's resonance may give its highest term.
constexpr double resonant_part = 0.1;
constexpr double largest_scaling = 0.01;

} // namespace

double share_of_step(double length, const StepperSetting &setting, const TimeStructure &structure) {
  return std::max(length / setting.span,
                  structure.oscillates() ? least_share_of_oscillation : least_share_of_decay);
}

Matrix<double> padded(Matrix<double> coordinates, Index dimension) {
  coordinates.conservativeResizeLike(Matrix<double>::Zero(dimension, coordinates.cols()));
  return coordinates;
}

CollocationStep::CollocationStep(FrozenOperator &op, LastingBasis &basis,
                                 const StepperSetting &setting, double begin, double end,
                                 State start, Matrix<double> guess,
                                 std::shared_ptr<const ProjectedFlow> flow)
    : op_(op), system_(op.system()), basis_(basis), setting_(setting), begin_(begin), end_(end),
      length_(end - begin), start_(std::move(start)), loads_(std::move(guess)),
      projected_loads_(basis.project(loads_)), flow_(std::move(flow)) {
  // Two solutions each keep up to four matrices of vectors.
  const double bytes = 8.0 * sizeof(double) * static_cast<double>(loads_.rows() + 1);
  most_vectors_ = std::lround(std::clamp<double>(
      setting.options.memory_limit / system_.pencil.communicator().max(bytes), 12, largest_basis));
  if (basis.total_size() <= small_space)
    most_vectors_ = small_space;
  if (flow_)
    solve();
  else
    project_flow();
}

void CollocationStep::project_flow() {
  start_ = padded(start_, basis_.dimension());
  flow_ = std::make_shared<ProjectedFlow>(system_, basis_, setting_.options.norm != Norm::l2,
                                          setting_.span);
  solve();
}

void CollocationStep::solve() {
  const Index width = system_.load_columns();
  // A constant then leaves no rounding in the higher terms.
  const Matrix<double> last = projected_loads_.rightCols(width);
  const Matrix<double> powers =
      combined(projected_loads_ - last.replicate(1, nodes), radau::to_powers);
  polynomial_.clear();
  for (Index k = 0; k < nodes; ++k)
    polynomial_.emplace_back(powers.middleCols(k * width, width));
  polynomial_.front() += last;
  motion_.emplace(flow_, start_, length_, polynomial_);
  states_.clear();
  rates_.clear();
  for (const double place : places) {
    states_.push_back(motion_->state(place));
    rates_.push_back(motion_->rate(place));
  }
}

double CollocationStep::distance_from(const std::vector<State> &earlier) const {
  double distance = 0;
  for (Index i = 0; i < nodes; ++i)
    if (const double own = flow_->norm(states_[i] - padded(earlier[i], basis_.dimension()));
        !(own <= distance) && !std::isnan(distance))
      distance = own;
  return distance;
}

bool CollocationStep::iterate() {
  const Index width = system_.load_columns();
  const Index components = start_.cols();
  const Index of_node = components * (system_.needs_rate ? 2 : 1);
  Matrix<double> coordinates(basis_.dimension(), nodes * of_node);
  for (Index i = 0; i < nodes; ++i) {
    coordinates.middleCols((i + 1) * of_node - components, components) = rates_[i];
    coordinates.middleCols(i * of_node, components) = states_[i];
  }
  const Matrix<double> values = basis_.vectors() * coordinates;
  for (Index i = 0; i < nodes; ++i)
    loads_.middleCols(i * width, width) =
        op_.remainder(i + 1 == nodes ? end_ : begin_ + places[i] * length_,
                      values.middleCols(i * of_node, components),
                      values.middleCols(i * of_node + components, of_node - components));
  if (system_.pencil.communicator().any(!(loads_.array().abs() < 1e100).all()))
    return false;

  evaluated_states_ = states_;
  projected_loads_ = basis_.project(loads_);
  solve();
  // From rest there is no norm until a first direction is known.
  if (largest_norm() == 0)
    enrich(0, 1);
  return std::isfinite(change());
}

/// At the nodes, and for heat in the mean, which shows what happens before the first node.
Matrix<double> CollocationStep::residuals() const {
  const Index width = system_.load_columns();
  std::vector<State> states = states_;
  std::vector<State> rates = rates_;
  const bool with_mean = !system_.structure.oscillates();
  Matrix<double> loads(loads_.rows(), loads_.cols() + (with_mean ? width : 0));
  loads.leftCols(loads_.cols()) = loads_;
  if (with_mean) {
    states.push_back(motion_->mean());
    rates.emplace_back((states_.back() - start_) / length_);
    loads.rightCols(width) = combined(loads_, radau::integral_to(1));
  }
  Matrix<double> of_mass(basis_.dimension(), loads.cols());
  Matrix<double> of_stiffness = of_mass;
  Matrix<double> of_damping = of_mass;
  for (Index i = 0; i < count(states); ++i) {
    of_mass.middleCols(i * width, width) = system_.accelerated(rates[i]);
    of_stiffness.middleCols(i * width, width) = system_.displaced(states[i]);
    of_damping.middleCols(i * width, width) = states[i].rightCols(width);
  }
  basis_.subtract_images(of_mass, of_stiffness, of_damping, loads);
  // Of an early residual, heat forgets all but what the mean shows.
  for (Index i = 0; with_mean && i < nodes; ++i)
    loads.col(i) *= places[i] * places[i];
  return loads;
}

/// What a residual amounts to in a step, judged by its resolvent. A stiff one is a displacement
/// that does not add up over the steps, and so may have more than the step's share.
double CollocationStep::error_of(In<double> residual, In<double> resolved) const {
  Pencil &pencil = system_.pencil;
  const TimeStructure &structure = system_.structure;
  const double weight = op_.weights().mass;
  Vector<double> image(resolved.size());
  pencil.apply_mass(resolved, image);
  const double in_mass = weight * weight * pencil.communicator().sum(resolved.dot(image));
  const double in_solver = weight * std::abs(pencil.communicator().sum(resolved.dot(residual)));
  if (in_solver == 0)
    return 0;
  const double slowness = std::clamp(std::pow(in_mass / in_solver, 0.5 / structure.order),
                                     share_of_step(length_, setting_, structure), 1.0);
  const double square = !structure.has_velocity()           ? in_mass
                        : setting_.options.norm == Norm::l2 ? std::pow(op_.shift(), 2) * in_mass
                                                            : in_solver;
  return slowness * std::max(length_, op_.shift()) * std::sqrt(square / nodes);
}

/// Rough data has a tail that takes hundreds of solves, and that a plain run need not follow.
double CollocationStep::level_of_fixed_step() const {
  const double effort = static_cast<double>(solves_) / plain_solves;
  const double tolerances = effort > 1 ? std::pow(effort, 4) : 0;
  return std::max(part_of_fixed_error * error_in_time(),
                  tolerances * setting_.accuracy * largest_norm());
}

void CollocationStep::enrich(double wanted, Index most_rounds) {
  const double accuracy = setting_.solve_accuracy > 0      ? setting_.solve_accuracy
                          : system_.structure.oscillates() ? accuracy_of_oscillation
                                                           : accuracy_of_decay;
  const bool of_displacement =
      system_.structure.has_velocity() && setting_.options.norm == Norm::l2;
  const double largest_gain = std::max(length_, op_.shift()) * (of_displacement ? op_.shift() : 1);
  Vector<double> resolved(loads_.rows());
  for (is_resolved_ = true; !basis_.fills_space() && most_rounds > 0; --most_rounds) {
    const double level =
        setting_.options.step > 0 ? std::max(wanted, level_of_fixed_step()) : wanted;
    const Matrix<double> loads = residuals();
    const Matrix<double> gram = basis_.gram_of_loads(loads);
    const double size = std::sqrt(gram.trace() / nodes);
    if (!std::isfinite(size) || largest_gain * size <= level ||
        size <= basis_.rounding_of(system_.displaced(states_.back()).rowwise().norm()))
      return;
    // The principal directions do not cancel, so one solve with their sum weighs them all.
    const Matrix<double> directions =
        eigenvectors_of_pencil(gram, Matrix<double>::Identity(gram.rows(), gram.rows()))
            .rowwise()
            .reverse();
    const Vector<double> sum = loads * directions.rowwise().sum();
    op_.solve(sum, accuracy, resolved);
    ++solves_;
    const double error = error_of(sum, resolved);
    const Index known = basis_.dimension();
    if (error <= level || known >= most_vectors_) {
      is_resolved_ = error <= level;
      return;
    }
    basis_.add(resolved);
    const Vector<double> strengths = (directions.transpose() * gram * directions).diagonal();
    for (Index k = 1; k < strengths.size() && error > far_above * level &&
                      strengths[k] > strong_direction * strong_direction * strengths[0];
         ++k, ++solves_) {
      op_.solve(Vector<double>(loads * directions.col(k)), accuracy, resolved);
      basis_.add(resolved);
    }
    const Index added = basis_.dimension() - known;
    if (added == 0)
      return;
    projected_loads_ = padded(projected_loads_, basis_.dimension());
    Matrix<double> rows = basis_.vectors().rightCols(added).transpose() * loads_;
    system_.pencil.communicator().sum(rows.data(), rows.size());
    projected_loads_.bottomRows(added) = rows;
    project_flow();
    setting_.poll();
  }
}

double CollocationStep::error_in_time() const {
  const State rest = 0 * start_;
  // A load that the nodes do not resolve may be in resonance, which its polynomial is not.
  if (system_.structure.oscillates())
    return resonant_part * length_ * highest_term[0] *
           flow_->norm(flow_->rate(rest, polynomial_.back()));
  std::vector<Matrix<double>> term;
  for (const double coefficient : highest_term)
    term.emplace_back(coefficient * polynomial_.back());
  const ProjectedMotion response(flow_, rest, length_, term);
  double largest = 0;
  for (const double place : places)
    largest = std::max(largest, flow_->norm(response.state(place)));
  return largest;
}

double CollocationStep::error_at_start() const {
  const double x = radau::just_after_start;
  const Matrix<double> missed =
      op_.remainder(begin_ + x * length_, basis_.vectors() * motion_->state(x),
                    system_.needs_rate ? State(basis_.vectors() * motion_->rate(x)) : State()) -
      combined(loads_, radau::value_at(x));
  const State kick = places[0] * length_ * flow_->rate(0 * start_, basis_.project(missed));
  return flow_->norm(ProjectedMotion(flow_, kick, length_, {0 * polynomial_.front()}).state(0.5));
}

void CollocationStep::balance_norm() {
  const Vector<double> weights = radau::integral_to(1);
  double square = std::pow(flow_->norm(start_), 2);
  for (Index i = 0; i < nodes; ++i)
    square += 2 * length_ * weights[i] *
              states_[i].cwiseProduct(projected_loads_.middleCols(2 * i, 2)).sum();
  const double scaling = std::sqrt(square) / flow_->norm(states_.back());
  // Where the solution arises or vanishes within the step, its square is the harder to follow.
  if (std::abs(scaling - 1) < largest_scaling)
    scaling_ = scaling;
}

State CollocationStep::end_state(double level) const {
  if (!system_.structure.oscillates())
    return states_.back();
  // What is dropped in different steps adds up in squares.
  const double negligible =
      std::max(level / std::sqrt(share_of_step(length_, setting_, system_.structure)),
               setting_.options.step > 0 ? level_of_fixed_step() : 0);
  return scaling_ * flow_->without_tail(states_.back(), angle_of_tail / length_, negligible / 2);
}

State CollocationStep::state(double time) const {
  const double part = (time - begin_) / length_;
  return (1 + part * (scaling_ - 1)) * motion_->state(part);
}

double CollocationStep::largest_norm() const {
  return distance_from(std::vector<State>(nodes, 0 * start_));
}

} // namespace resolvent
