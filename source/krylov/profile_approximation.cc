#include "krylov/profile_approximation.h"

#include "krylov/small_eigenproblems.h"

namespace resolvent {

ProfileApproximation::ProfileApproximation(SecondOrderSystem &system, double h, CommonProfile start,
                                           Response response, double start_error)
    : system_(system), h_(h), profile_size_(start.profile.size()),
      means_(system.remove_means(start.profile)), basis_(system, h, start.profile, means_.size()),
      scale_(std::hypot(start.in_u / h, start.in_v)), start_{start.in_u / h / scale_,
                                                             start.in_v / scale_},
      response_(std::move(response)), start_error_(start_error) {
  means_ *= scale_;
  scale_ *= basis_.start_norm();
  start_norm_ =
      scale_ * std::hypot(start_.displacement * std::sqrt(std::abs(basis_.stiffness()(0, 0))),
                          start_.velocity * std::sqrt(std::abs(basis_.mass()(0, 0))));
}

void ProfileApproximation::project(double earliest, double horizon, const ErrorMeasure &measure) {
  measure_ = measure;
  if (dimension() == 0)
    return;
  bound_.reset();
  if (!sampler_ || sampler_->horizon() != horizon)
    sampler_.emplace(response_, horizon);
  if (!problem_ || problem_->frequencies().size() != dimension())
    problem_.emplace(basis_, start_);
  check_growth(problem_->growth_rate(), horizon);
  modes_ = problem_->as_states(horizon);
  bound_.emplace(modes_, *sampler_, measure, h_, 0, earliest);
}

Vector<double> ProfileApproximation::truncation(const Times &times) const {
  if (bound_)
    return scale_ * bound_->truncation(times);
  // The start's displacement is at most h times its norm in S.
  return (measure_.displacement ? scale_ : start_norm_) * measure_.gain(h_) *
         response_.largest_values(times);
}

Vector<double> ProfileApproximation::inexactness(const Times &times) const {
  Vector<double> sum = start_error_ * measure_.gain(h_) * response_.largest_values(times);
  if (bound_)
    sum += scale_ * (bound_->inexactness(times, measure_.negligible / scale_) +
                     measure_.gain(h_) * problem_->rounding(motion(times, true)));
  return sum;
}

ModalMotion ProfileApproximation::motion(const Times &times, bool with_tail) const {
  const Vector<double> &frequencies = problem_->frequencies();
  Matrix<Complex> values = response_.values(on_axis(frequencies), times);
  if (!with_tail)
    values = bound_->rescaling() * (values - bound_->left_out(times).topRows(values.rows()));
  return {values, start_, frequencies};
}

Vector<double> ProfileApproximation::norms(const Times &times) const {
  if (!problem_)
    return Vector<double>::Zero(count(times));
  return scale_ * problem_->amplitudes(motion(times, true)).colwise().norm();
}

Oscillations ProfileApproximation::oscillations(const Times &times) const {
  const Vector<double> &frequencies = problem_->frequencies();
  const ModalMotion at_start(Matrix<Complex>::Ones(frequencies.size(), 1), start_, frequencies);
  return {frequencies, 0 * frequencies, scale_ * problem_->amplitudes(at_start),
          scale_ * problem_->amplitudes(motion(times, true)).rowwise().maxCoeff()};
}

ProfileApproximation::Coordinates ProfileApproximation::coordinates(const Times &times) const {
  const Index n = problem_ ? problem_->frequencies().size() : 0;
  Coordinates result{Matrix<double>(n + 1, count(times)), Matrix<double>(n + 1, count(times))};
  const Vector<double> still = Vector<double>::Zero(1);
  const ModalMotion of_means(response_.values(on_axis(still), times), start_, still);
  result.of_u.row(0) = h_ * of_means.displacement;
  result.of_v.row(0) = of_means.velocity;
  if (problem_) {
    const ModalMotion modal = motion(times, false);
    result.of_u.bottomRows(n) = h_ * scale_ * (problem_->to_coordinates() * modal.displacement);
    result.of_v.bottomRows(n) = scale_ * (problem_->to_coordinates() * modal.velocity);
  }
  return result;
}

void ProfileApproximation::add_profiles(const Matrix<double> &coordinates, Out<double> y) const {
  auto profiles = Matrix<double>::Map(y.data(), profile_size_, coordinates.cols());
  basis_.add_combinations(coordinates.bottomRows(coordinates.rows() - 1), profiles);
  for (Index k = 0; k < coordinates.cols(); ++k)
    if (coordinates(0, k) != 0)
      system_.add_means(coordinates(0, k) * means_, profiles.col(k));
}

void ProfileApproximation::add_to(double time, Out<double> y) const {
  const Coordinates at_time = coordinates({time});
  Matrix<double> both(at_time.of_u.rows(), 2);
  both << at_time.of_u, at_time.of_v;
  add_profiles(both, y);
}

Matrix<double> ProfileApproximation::evaluate(const Functionals<double> &functionals,
                                              const Times &times) const {
  const Coordinates all = coordinates(times);
  Vector<double> state = Vector<double>::Zero(2 * profile_size_);
  Matrix<double> of_u(functionals(state).size(), all.of_u.rows());
  Matrix<double> of_v = of_u;
  for (Index j = 0; j < all.of_u.rows(); ++j) {
    if (j == 0)
      system_.add_means(means_, state.head(profile_size_));
    else
      state.head(profile_size_) = basis_.column(j - 1);
    of_u.col(j) = functionals(state);
    state.head(profile_size_).swap(state.tail(profile_size_));
    of_v.col(j) = functionals(state);
    state.setZero();
  }
  return of_u * all.of_u + of_v * all.of_v;
}

} // namespace resolvent
