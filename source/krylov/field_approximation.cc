#include "krylov/field_approximation.h"

namespace resolvent {

FieldApproximation::FieldApproximation(SecondOrderSystem &system, double h, CommonField start,
                                       Response response, double start_error)
    : system_(system), h_(h), field_size_(start.field.size()),
      means_(system.remove_means(start.field)), basis_(system, h, start.field, means_.size()),
      scale_(std::hypot(start.in_u / h, start.in_v)), start_{start.in_u / h / scale_,
                                                             start.in_v / scale_},
      response_(std::move(response)), start_error_(start_error) {
  means_ *= scale_;
  scale_ *= basis_.start_norm();
  start_norm_ =
      scale_ * std::hypot(start_.displacement * std::sqrt(std::abs(basis_.stiffness()(0, 0))),
                          start_.velocity * std::sqrt(std::abs(basis_.mass()(0, 0))));
}

void FieldApproximation::project(double earliest, double horizon) {
  if (dimension() > 0)
    problem_.emplace(basis_, response_, start_, earliest, horizon);
}

Vector<double> FieldApproximation::truncation(const Times &times) const {
  if (problem_)
    return scale_ * problem_->truncation(times);
  return Vector<double>::Constant(count(times),
                                  start_norm_ * response_.largest_value(times.back()));
}

double FieldApproximation::inexactness(double time) const {
  return start_error_ * response_.largest_value(time) +
         (problem_ ? scale_ * problem_->inexactness(time) : 0);
}

Vector<double> FieldApproximation::norms(const Times &times) const {
  if (!problem_)
    return Vector<double>::Zero(count(times));
  const Motion motion(response_, start_, problem_->frequencies(), times);
  return scale_ * problem_->amplitudes(motion).colwise().norm();
}

Oscillations FieldApproximation::oscillations(const Times &times) const {
  const Vector<double> &frequencies = problem_->frequencies();
  return {frequencies, scale_ * problem_->amplitudes({Response{}, start_, frequencies, {0}}),
          scale_ *
              problem_->amplitudes({response_, start_, frequencies, times}).rowwise().maxCoeff()};
}

FieldApproximation::Coordinates FieldApproximation::coordinates(const Times &times) const {
  const Index n = problem_ ? problem_->frequencies().size() : 0;
  Coordinates result{Matrix<double>(n + 1, count(times)), Matrix<double>(n + 1, count(times))};
  const Motion of_means(response_, start_, Vector<double>::Zero(1), times);
  result.of_u.row(0) = h_ * of_means.displacement;
  result.of_v.row(0) = of_means.velocity;
  if (problem_) {
    const Motion motion(response_, start_, problem_->frequencies(), times);
    result.of_u.bottomRows(n) = h_ * scale_ * (problem_->to_coordinates() * motion.displacement);
    result.of_v.bottomRows(n) = scale_ * (problem_->to_coordinates() * motion.velocity);
  }
  return result;
}

void FieldApproximation::add_fields(const Matrix<double> &coordinates, Out<double> y) const {
  auto fields = Matrix<double>::Map(y.data(), field_size_, coordinates.cols());
  basis_.add_combinations(coordinates.bottomRows(coordinates.rows() - 1), fields);
  for (Index k = 0; k < coordinates.cols(); ++k)
    if (coordinates(0, k) != 0)
      system_.add_means(coordinates(0, k) * means_, fields.col(k));
}

void FieldApproximation::add_to(double time, Out<double> y) const {
  const Coordinates at_time = coordinates({time});
  Matrix<double> both(at_time.of_u.rows(), 2);
  both << at_time.of_u, at_time.of_v;
  add_fields(both, y);
}

Matrix<double> FieldApproximation::evaluate(const Functionals<double> &functionals,
                                            const Times &times) const {
  const Coordinates all = coordinates(times);
  Vector<double> state = Vector<double>::Zero(2 * field_size_);
  Matrix<double> values = Matrix<double>::Zero(functionals(state).size(), count(times));
  for (Index j = 0; j < all.of_u.rows(); ++j) {
    add_fields(Vector<double>::Unit(j + 1, j), state);
    values += functionals(state) * all.of_u.row(j);
    state.head(field_size_).swap(state.tail(field_size_));
    values += functionals(state) * all.of_v.row(j);
    state.setZero();
  }
  return values;
}

} // namespace resolvent
