#include "nonlinear/frozen_operator.h"

#include "base/stopwatch.h"

namespace resolvent {
namespace {

/// A solver only proposes directions, so it serves until its matrix is off by this factor.
constexpr double stale_matrix = 2;

} // namespace

void FrozenOperator::freeze(double time, const State &state) {
  tangent_ = system_.tangent(time, state);
  is_constant_ = !tangent_.of_mass && !tangent_.of_stiffness;
  amplifies_ = amplifies_ || tangent_.amplifies;
  time_ = time;
  ++version_;
  if (!solver_ || witness_square_ == 0)
    return renew_solver();
  Matrix<double> images(witness_.size(), 3);
  apply(witness_, images.col(0), images.col(1));
  images.col(2).setZero();
  if (system_.pencil.has_damping())
    system_.pencil.apply_damping(witness_, images.col(2));
  const auto [mass, stiffness, damping] = weights();
  const double square = system_.pencil.communicator().sum(
      witness_.dot(images * Eigen::Vector3d(mass, stiffness, damping)));
  if (!(std::abs(std::log(square / witness_square_)) < std::log(stale_matrix)))
    renew_solver();
}

void FrozenOperator::apply(In<double> x, Out<double> of_mass, Out<double> of_stiffness) const {
  system_.pencil.apply_matrices(x, of_mass, of_stiffness);
  Vector<double> added(x.size());
  if (tangent_.of_mass) {
    tangent_.of_mass(x, added);
    of_mass += added;
  }
  if (tangent_.of_stiffness) {
    tangent_.of_stiffness(x, added);
    of_stiffness += added;
  }
}

Matrix<double> FrozenOperator::remainder(double time, const State &state, const State &rate) const {
  Matrix<double> load = system_.load(time, state, rate);
  Vector<double> added(load.rows());
  const auto add = [&](const LinearMap<double> &map, const Matrix<double> &columns) {
    for (Index k = 0; k < load.cols(); ++k) {
      map(columns.col(k), added);
      load.col(k) += added;
    }
  };
  if (tangent_.of_mass)
    add(tangent_.of_mass, system_.accelerated(rate));
  if (tangent_.of_stiffness)
    add(tangent_.of_stiffness, system_.displaced(state));
  return load;
}

void FrozenOperator::set_shift(double h) {
  if (std::abs(h - h_) <= 1e-9 * h)
    return;
  h_ = h;
  solver_.reset();
  complex_solver_.reset();
}

void FrozenOperator::renew_solver() {
  if (solver_version_ == version_)
    return;
  solver_.reset();
  complex_solver_.reset();
}

Weights FrozenOperator::weights() const {
  Pencil &pencil = system_.pencil;
  const double of_stiffness = std::pow(h_, system_.structure.order);
  const double of_mass = 1 + of_stiffness * (pencil.well_depth() + tangent_.depth);
  if (!pencil.is_symmetric())
    return {1, of_stiffness / of_mass};
  return {of_mass, of_stiffness, pencil.has_damping() ? h_ : 0};
}

Pencil &FrozenOperator::pencil_for_solver() {
  if (solver_version_ != version_)
    changed_pencil_ = tangent_.make_pencil ? tangent_.make_pencil() : nullptr;
  solver_version_ = version_;
  ++counts_.setups;
  return changed_pencil_ ? *changed_pencil_ : system_.pencil;
}

void FrozenOperator::count_solve(const SolveReport &report, double seconds) {
  ++counts_.solves;
  counts_.iterations += report.iterations;
  counts_.most_iterations = std::max(counts_.most_iterations, report.iterations);
  counts_.solve_seconds += seconds;
}

void FrozenOperator::solve(In<double> b, double accuracy, Out<double> x) {
  if (!solver_) {
    const Stopwatch setup;
    complex_solver_.reset();
    solver_ = make_solver(pencil_for_solver(), weights());
    counts_.setup_seconds += setup.seconds();
  }
  const Stopwatch watch;
  const SolveReport report = solver_->solve(b, accuracy, x);
  count_solve(report, watch.seconds());
  witness_ = x;
  witness_square_ = system_.pencil.communicator().sum(x.dot(b));
}

void FrozenOperator::solve(In<Complex> b, double accuracy, Out<Complex> x) {
  if (!complex_solver_) {
    const Stopwatch setup;
    solver_.reset();
    complex_solver_ = make_complex_solver(pencil_for_solver(), h_);
    counts_.setup_seconds += setup.seconds();
  }
  const Stopwatch watch;
  const SolveReport report = complex_solver_->solve(b, accuracy, x);
  count_solve(report, watch.seconds());
}

} // namespace resolvent
