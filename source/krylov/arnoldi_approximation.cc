#include "krylov/arnoldi_approximation.h"

#include <utility>

namespace resolvent {
namespace {

/// The exact result of a real problem is real, so the real part can only be closer to it.
template <typename Scalar>
Matrix<Scalar> as_scalars(const Matrix<Complex> &values) {
  if constexpr (is_complex<Scalar>)
    return values;
  else
    return values.real();
}

} // namespace

template <typename Scalar>
ArnoldiApproximation<Scalar>::ArnoldiApproximation(Operator<Scalar> &op, KrylovSpace space,
                                                   double h, In<Scalar> w, Response response,
                                                   double start_error)
    : op_(op), basis_(op, space, h, w), response_(std::move(response)), start_error_(start_error) {
  // Taking a large mean out and putting it back rounds the rest.
  if (op.null_modes().count() > 0 && op.structure() == Structure::self_adjoint)
    start_error_ += 2 * epsilon * op.norm(w);
}

template <typename Scalar>
void ArnoldiApproximation<Scalar>::measure_displacements() {
  // A last vector that exhausts the space is no direction, and has no norm to speak of.
  for (; measured_ < dimension() + (exhausted() ? 0 : 1); ++measured_)
    squared_extent_ += std::pow(op_.norms().other_norm(basis_.vectors().column(measured_)), 2);
}

template <typename Scalar>
void ArnoldiApproximation<Scalar>::project(double earliest, double horizon,
                                           const ErrorMeasure &measure) {
  measure_ = measure;
  if (measure.displacement && measure.lowest_frequency == 0)
    measure_displacements();
  const double extent = measure.lowest_frequency > 0 ? infinity : std::sqrt(squared_extent_);
  gain_ = measure.gain(basis_.h(), extent);
  if (dimension() == 0)
    return;
  bound_.reset();
  problem_.reset();
  if (!sampler_ || sampler_->horizon() != horizon)
    sampler_.emplace(response_, horizon);
  if (std::exchange(decomposed_, dimension()) != dimension())
    form_ = diagonalize(basis_, measure.tolerance);
  if (form_) {
    check_growth(form_->growth_rate, horizon);
    bound_.emplace(form_->modes, *sampler_, measure, basis_.h(), extent, earliest);
    return;
  }
  problem_.emplace(basis_, *sampler_, earliest);
  if (op_.null_modes().count() > 0)
    integral_.emplace(basis_.projection(), response_.integrated(), horizon);
}

template <typename Scalar>
Vector<double> ArnoldiApproximation<Scalar>::truncation(const Times &times) const {
  if (bound_)
    return start_norm() * bound_->truncation(times);
  if (problem_)
    return start_norm() * gain_ * problem_->truncation(times);
  return start_norm() * gain_ * response_.largest_values(times);
}

template <typename Scalar>
Vector<double> ArnoldiApproximation<Scalar>::inexactness(const Times &times) const {
  const double of_start = start_error_ + (form_ ? start_norm() * form_->start_error : 0);
  Vector<double> sum = of_start * gain_ * response_.largest_values(times);
  if (bound_)
    sum += start_norm() * bound_->inexactness(times, measure_.negligible / start_norm());
  if (problem_)
    sum += start_norm() * gain_ * problem_->inexactness(times);
  return sum;
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::coordinates(const Times &times, bool with_tail) const {
  if (problem_)
    return start_norm() * problem_->solution().at(times);
  if (!bound_)
    return Matrix<Scalar>(0, count(times));
  Matrix<Complex> factors = response_.values(form_->modes.eigenvalues, times);
  if (!with_tail)
    factors = bound_->rescaling() * (factors - bound_->left_out(times));
  return start_norm() * as_scalars<Scalar>(form_->coordinates * factors);
}

template <typename Scalar>
Vector<double> ArnoldiApproximation<Scalar>::norms(const Times &times) const {
  if (decomposed_ == 0)
    return Vector<double>::Zero(count(times));
  return coordinates(times, true).colwise().stableNorm();
}

template <typename Scalar>
Oscillations ArnoldiApproximation<Scalar>::oscillations(const Times &times) const {
  const Matrix<Complex> projection = basis_.projection().template cast<Complex>();
  // Unlike the eigenvectors of a damped problem, those of its skew part are orthogonal.
  Matrix<Complex> modes = Complex(0, -0.5) * (projection - projection.adjoint());
  const Vector<double> frequencies = diagonalize_hermitian(modes);
  const Matrix<Complex> states = coordinates(times, true).template cast<Complex>();
  return {frequencies, -(projection * modes).cwiseProduct(modes.conjugate()).colwise().sum().real(),
          start_norm() * modes.row(0).cwiseAbs(),
          (modes.adjoint() * states).cwiseAbs().rowwise().maxCoeff()};
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::null_amounts(const Times &times) const {
  // A N = 0, so the start's own null part responds as at z = 0.
  const Matrix<Scalar> at_zero =
      as_scalars<Scalar>(response_.values(Vector<Complex>::Zero(1), times));
  Matrix<Scalar> integral(decomposed_, count(times));
  if (bound_) {
    const Vector<Complex> &eigenvalues = form_->modes.eigenvalues;
    const Vector<Complex> inverses =
        (eigenvalues.array() == 0.0).select(0, eigenvalues.cwiseInverse());
    integral =
        as_scalars<Scalar>(form_->coordinates * (response_.slopes(eigenvalues, times) -
                                                 inverses.asDiagonal() * bound_->left_out(times)));
  } else if (problem_) {
    integral = integral_->at(times);
    if (response_.filtered)
      integral.row(0) -= at_zero;
  }
  Matrix<Scalar> amounts = basis_.start_null_part() * at_zero;
  if (decomposed_ > 0)
    amounts += start_norm() * basis_.drifts().leftCols(decomposed_) * integral;
  return amounts;
}

template <typename Scalar>
void ArnoldiApproximation<Scalar>::add_to(double time, Out<Scalar> y) const {
  basis_.vectors().add_combinations(coordinates({time}), y);
  if (op_.null_modes().count() > 0)
    op_.null_modes().add(null_amounts({time}).col(0), y);
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::evaluate(const Functionals<Scalar> &functionals,
                                                      const Times &times) const {
  const Matrix<Scalar> weights = coordinates(times);
  Matrix<Scalar> values =
      Matrix<Scalar>::Zero(functionals(basis_.vectors().column(0)).size(), count(times));
  for (Index j = 0; j < weights.rows(); ++j)
    values += functionals(basis_.vectors().column(j)) * weights.row(j);
  const Index null_dimension = op_.null_modes().count();
  if (null_dimension == 0)
    return values;
  const Matrix<Scalar> amounts = null_amounts(times);
  for (Index k = 0; k < null_dimension; ++k) {
    Vector<Scalar> mode = Vector<Scalar>::Zero(op_.size());
    op_.null_modes().add(Vector<Scalar>::Unit(null_dimension, k), mode);
    values += functionals(mode) * amounts.row(k);
  }
  return values;
}

template class ArnoldiApproximation<double>;
template class ArnoldiApproximation<Complex>;

} // namespace resolvent
