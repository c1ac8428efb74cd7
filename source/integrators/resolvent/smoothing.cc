#include "integrators/resolvent/smoothing.h"

namespace resolvent {
namespace {

double binomial(int n, int k) {
  double value = 1;
  for (int i = 1; i <= k; ++i)
    value = value * (n - k + i) / i;
  return value;
}

} // namespace

template <typename Scalar>
double apply_smoothing(Operator<Scalar> &op, int n, int q, double tau, double accuracy,
                       Vector<Scalar> &y) {
  const int last = 2 * q - 1;
  std::vector<double> weights(last + 1, 0.0);
  double gain = 0;
  for (int k = q; k <= last; ++k) {
    weights[k] = binomial(last, k) * binomial(k - 1, k - q) * ((k - q) % 2 == 0 ? 1 : -1);
    gain += k * std::abs(weights[k]);
  }
  const double rounding = 2 * epsilon * op.norm(y);
  Vector<Scalar> power = y;
  Vector<Scalar> sum = Vector<Scalar>::Zero(y.size());
  double power_error = 0;
  double error = 0;
  for (int k = 1; k <= last; ++k) {
    const Load<Scalar> previous = op.as_load(power);
    power_error += rounding + op.solve(tau / std::sqrt(n), previous.plain, previous.weighted,
                                       0.5 * accuracy / gain, power);
    sum += weights[k] * power;
    error += std::abs(weights[k]) * power_error;
  }
  y = sum;
  return error;
}

template double apply_smoothing(Operator<double> &, int, int, double, double, Vector<double> &);
template double apply_smoothing(Operator<Complex> &, int, int, double, double, Vector<Complex> &);

} // namespace resolvent
