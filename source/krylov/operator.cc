#include "krylov/operator.h"

namespace resolvent {

template <typename Scalar>
double Operator<Scalar>::norm(In<Scalar> x) {
  const double sum = x.template lpNorm<1>();
  const double scale = communicator().max(std::isfinite(sum) ? sum : infinity);
  if (scale == infinity)
    return std::numeric_limits<double>::quiet_NaN();
  if (scale < std::numeric_limits<double>::min())
    return 0;
  // Scaling takes a copy, which only data near the ends of the range needs.
  const bool extreme = scale < 1e-50 || scale > 1e50;
  const Vector<Scalar> copy = extreme ? (x * (1 / scale)).eval() : Vector<Scalar>();
  const Eigen::Ref<const Vector<Scalar>> scaled =
      extreme ? Eigen::Ref<const Vector<Scalar>>(copy) : x;
  Vector<Scalar> weighted(x.size());
  weigh(scaled, weighted);
  const double square = communicator().sum(std::real(scaled.dot(weighted)));
  // A seminorm's rounding may be negative, but it stays small beside the terms of the sum.
  if (square < 0 &&
      -square > 0.5 * communicator().sum(scaled.cwiseAbs().dot(weighted.cwiseAbs())) &&
      null_modes().count() == 0)
    throw Failure(Status::not_dissipative, "the inner product is not positive definite; the mass "
                                           "matrix, and for waves the stiffness matrix, must be");
  return square < 0 ? 0 : (extreme ? scale : 1) * std::sqrt(square);
}

template <typename Scalar>
Load<Scalar> Operator<Scalar>::as_load(In<Scalar> x) {
  Load<Scalar> load{x, Vector<Scalar>(x.size()), true};
  weigh(x, load.weighted);
  return load;
}

template <typename Scalar>
void Operator<Scalar>::count_setup(double seconds) {
  ++counts_.setups;
  counts_.setup_seconds += seconds;
}

template <typename Scalar>
void Operator<Scalar>::count_solve(long iterations, double seconds) {
  ++counts_.solves;
  counts_.solve_seconds += seconds;
  counts_.iterations += iterations;
  counts_.most_iterations = std::max(counts_.most_iterations, iterations);
}

template class Operator<double>;
template class Operator<Complex>;

} // namespace resolvent
