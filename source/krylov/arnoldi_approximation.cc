#include "krylov/arnoldi_approximation.h"

namespace resolvent {

template <typename Scalar>
ArnoldiApproximation<Scalar>::ArnoldiApproximation(Operator<Scalar> &op, Space space, double h,
                                                   In<Scalar> w, Response response,
                                                   double start_error)
    : op_(op), basis_(op, space, h, w), response_(std::move(response)), start_error_(start_error) {
  // Taking a large mean out and putting it back rounds the rest.
  if (op.null_dimension() > 0 && op.structure() == Structure::self_adjoint)
    start_error_ += 2 * epsilon * op.norm(w);
}

template <typename Scalar>
void ArnoldiApproximation<Scalar>::project(double earliest, double horizon) {
  if (basis_.dimension() == 0)
    return;
  problem_ = std::make_unique<ProjectedProblem<Scalar>>(basis_, response_, earliest, horizon);
  if (op_.null_dimension() > 0)
    integral_ = std::make_unique<ProjectedSolution<Scalar>>(basis_.projection(), problem_->form(),
                                                            response_.integrated(), horizon);
}

template <typename Scalar>
Vector<double> ArnoldiApproximation<Scalar>::truncation(const Times &times) const {
  if (problem_)
    return basis_.start_norm() * problem_->truncation(times);
  return Vector<double>::Constant(count(times),
                                  basis_.start_norm() * response_.largest_value(times.back()));
}

template <typename Scalar>
double ArnoldiApproximation<Scalar>::inexactness(double time) const {
  return start_error_ * response_.largest_value(time) +
         (problem_ ? basis_.start_norm() * problem_->inexactness(time) : 0);
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::coordinates(const Times &times) const {
  if (!problem_)
    return Matrix<Scalar>(0, count(times));
  return basis_.start_norm() * problem_->solution().at(times);
}

template <typename Scalar>
Vector<double> ArnoldiApproximation<Scalar>::norms(const Times &times) const {
  if (!problem_)
    return Vector<double>::Zero(count(times));
  return coordinates(times).colwise().stableNorm();
}

template <typename Scalar>
Oscillations ArnoldiApproximation<Scalar>::oscillations(const Times &times) const {
  const Matrix<Complex> projection = basis_.projection().template cast<Complex>();
  Matrix<Complex> modes = Complex(0, -0.5) * (projection - projection.adjoint());
  const Vector<double> frequencies = diagonalize_hermitian(modes);
  const Matrix<Complex> states = problem_->solution().at(times).template cast<Complex>();
  return {frequencies, start_norm() * modes.row(0).cwiseAbs(),
          start_norm() * (modes.adjoint() * states).cwiseAbs().rowwise().maxCoeff()};
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::null_amounts(const Times &times) const {
  // A N = 0, so the start's own null part responds as at z = 0.
  const Matrix<Scalar> at_zero =
      response_.values(Vector<Complex>::Zero(1), times).real().template cast<Scalar>();
  Matrix<Scalar> amounts = basis_.start_null_part() * at_zero;
  if (integral_) {
    Matrix<Scalar> integral = integral_->at(times);
    if (response_.filtered)
      integral.row(0) -= at_zero;
    amounts += basis_.start_norm() * basis_.drifts().leftCols(integral.rows()) * integral;
  }
  return amounts;
}

template <typename Scalar>
void ArnoldiApproximation<Scalar>::add_to(double time, Out<Scalar> y) const {
  basis_.vectors().add_combinations(coordinates({time}), y);
  if (op_.null_dimension() > 0)
    op_.add_null_part(null_amounts({time}).col(0), y);
}

template <typename Scalar>
Matrix<Scalar> ArnoldiApproximation<Scalar>::evaluate(const Functionals<Scalar> &functionals,
                                                      const Times &times) const {
  const Matrix<Scalar> weights = coordinates(times);
  Matrix<Scalar> values =
      Matrix<Scalar>::Zero(functionals(basis_.vectors().column(0)).size(), count(times));
  for (Index j = 0; j < weights.rows(); ++j)
    values += functionals(basis_.vectors().column(j)) * weights.row(j);
  const Index null_dimension = op_.null_dimension();
  if (null_dimension == 0)
    return values;
  const Matrix<Scalar> amounts = null_amounts(times);
  for (Index k = 0; k < null_dimension; ++k) {
    Vector<Scalar> mode = Vector<Scalar>::Zero(op_.size());
    op_.add_null_part(Vector<Scalar>::Unit(null_dimension, k), mode);
    values += functionals(mode) * amounts.row(k);
  }
  return values;
}

template class ArnoldiApproximation<double>;
template class ArnoldiApproximation<Complex>;

} // namespace resolvent
