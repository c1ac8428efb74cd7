#include "integrators/chebyshev/chebyshev_ellipse.h"

#include "krylov/response.h"

#include <unsupported/Eigen/FFT>

namespace resolvent {
namespace {

/// The least value of a function of u = log |w| > 0 with one minimum, by golden sections of log u.
template <typename Function>
double least_over_levels(const Function &function) {
  constexpr double golden = 0.381966;
  double low = std::log(1e-10);
  double high = std::log(50.0);
  double best = low + golden * (high - low);
  double least = function(std::exp(best));
  while (high - low > 1e-4) {
    const bool right = high - best > best - low;
    const double trial = best + golden * ((right ? high : low) - best);
    const double value = function(std::exp(trial));
    if (value < least) {
      (right ? low : high) = best;
      best = trial;
      least = value;
    } else {
      (right ? high : low) = trial;
    }
  }
  return least;
}

/// The truncation after N terms is at most the exponential of this less (N - 1) u, for any u.
///
/// By Cauchy's estimate on |w| = e^u, coefficient k of e^(tz) is at most 2 e^(tg - ku), where g is
/// the largest real part there. The cut series leaves γ (q c_N t_(N-1) - c_(N-1) t_N) in the
/// differential equation, and exp(tA) does not amplify that. For a self-adjoint A the tail of the
/// coefficients will do, since what lies beyond the interval is damped at the rate 4γ or more.
double log_truncation(const Ellipse &ellipse, double time, double u) {
  const double excess = std::expm1(u);
  const double rate =
      ellipse.centre.real() + ellipse.width +
      (ellipse.width * excess + ellipse.height * (excess + 2)) * (excess / (2 * (excess + 1)));
  return time * rate +
         std::log(ellipse.height == 0 ? 2 : 4 * ellipse.capacity() * std::min(time, 1 / rate));
}

/// The coefficients of a response, from its values on the ellipse; times are in the unit.
Matrix<Complex> sampled_coefficients(const Ellipse &ellipse, const Response &response, double unit,
                                     const Times &times, Index terms) {
  // So many that the aliases are below rounding.
  const double needed =
      static_cast<double>(terms) + ellipse.terms_for(unit * times.back(), epsilon);
  Index size = 8;
  while (static_cast<double>(size) < needed)
    size *= 2;
  const bool mirrored = ellipse.centre.imag() == 0;
  Vector<Complex> points(mirrored ? size / 2 + 1 : size);
  for (Index j = 0; j < points.size(); ++j) {
    const double angle = 2 * pi * static_cast<double>(j) / static_cast<double>(size);
    const Complex from_tip(-2 * ellipse.width * std::pow(std::sin(angle / 2), 2),
                           ellipse.height * std::sin(angle));
    points[j] = unit * (ellipse.centre + ellipse.width + from_tip);
  }
  const Matrix<Complex> values = response.values(points, times);
  Matrix<Complex> coefficients(terms, count(times));
  Eigen::FFT<double> transform;
  Vector<Complex> around(size);
  Vector<Complex> spectrum(size);
  for (Index column = 0; column < count(times); ++column) {
    for (Index j = 0; j < size; ++j)
      around[j] = j < points.size() ? values(j, column) : std::conj(values(size - j, column));
    transform.fwd(spectrum.data(), around.data(), size);
    spectrum[0] /= 2;
    coefficients.col(column) = 2 / static_cast<double>(size) * spectrum.head(terms);
  }
  return coefficients;
}

/// Gives the series the value of the response at z = 0. A free wave drifts by the slope there,
/// which the last odd term corrects at the least cost.
void correct_at_zero(const Ellipse &ellipse, const Response &response, double unit,
                     const Times &times, Matrix<Complex> &coefficients) {
  if (std::abs(ellipse.centre.imag()) > ellipse.height)
    return;
  const Index terms = coefficients.rows();
  const Complex x = -ellipse.centre / ellipse.capacity();
  Vector<Complex> at_zero(terms);
  Vector<double> slopes = Vector<double>::Zero(terms);
  for (Index k = 0; k < terms; ++k) {
    at_zero[k] = k == 0   ? 1.0
                 : k == 1 ? x / 2.0
                          : x * at_zero[k - 1] - ellipse.flatness() * at_zero[k - 2];
    slopes[k] = k % 2 == 1 ? static_cast<double>(k) : 0;
  }
  // A complex step gives the value and the slope.
  constexpr double step = 1e-30;
  const Matrix<Complex> exact = response.values(Vector<Complex>::Constant(1, {0, step}), times);
  const Index last_odd = terms - 1 - terms % 2;
  for (Index j = 0; j < count(times); ++j) {
    auto column = coefficients.col(j);
    column[0] += exact(0, j).real() - at_zero.cwiseProduct(column).sum();
    if (ellipse.width == 0 && ellipse.centre == 0.0)
      column[last_odd] +=
          (exact(0, j).imag() / step * unit * ellipse.height - slopes.dot(column.real())) /
          slopes[last_odd];
  }
}

} // namespace

double Ellipse::truncation(double time, Index terms) const {
  return std::exp(least_over_levels([&](double u) {
    return log_truncation(*this, time, u) - static_cast<double>(terms - 1) * u;
  }));
}

double Ellipse::terms_for(double time, double accuracy) const {
  const double digits = -std::log(accuracy);
  const double fewest =
      least_over_levels([&](double u) { return (log_truncation(*this, time, u) + digits) / u; });
  // The linear drift of a null part is invisible to the norm, but needs two terms.
  return std::max(std::ceil(fewest) + 1, 2.0);
}

double Ellipse::solve_accuracy(double time, double terms, double error) const {
  const double gain =
      2 * radius() * time * amplification(time) * (flatness() < 0 ? std::sqrt(terms) : 1);
  return std::clamp(error / gain, 1e-15, 1e-3);
}

Vector<double> Ellipse::exponential(double time, Index terms) const {
  // These are Bessel functions. Miller's backward recurrence gives all orders at once, where
  // library functions would spend as much on each.
  const double x = std::max(capacity() * time, 1e-50);
  const auto orders = static_cast<Index>(terms_for(time, epsilon * epsilon)) + 2;
  Vector<double> values = Vector<double>::Zero(std::max(orders + 2, terms));
  values[orders] = 1;
  for (Index k = orders; k > 0; --k) {
    values[k - 1] = static_cast<double>(k) / x * values[k] + flatness() * values[k + 1];
    if (std::abs(values[k - 1]) > 1e200)
      values *= 1e-200;
  }
  double at_tip = values[0];
  double power = 1;
  for (Index k = 1; k <= orders; ++k)
    at_tip += (1 + (power *= flatness())) * values[k];
  values[0] /= 2;
  return 2 * amplification(time) * (values.head(terms) / at_tip);
}

template <typename Scalar>
Matrix<Scalar> Ellipse::coefficients(const PiecewisePolynomial *amplitude, double unit,
                                     const Times &times, Index terms) const {
  Times scaled = times;
  for (double &time : scaled)
    time /= unit;
  Response response;
  Matrix<Complex> result(terms, count(times));
  if (amplitude != nullptr) {
    response.impulse = 0;
    response.forcing = *amplitude;
    result = sampled_coefficients(*this, response, unit, scaled, terms);
  } else {
    for (Index j = 0; j < count(times); ++j)
      result.col(j) = std::polar(1.0, times[j] * centre.imag()) * exponential(times[j], terms);
  }
  correct_at_zero(*this, response, unit, scaled, result);
  result *= amplitude != nullptr ? unit : 1;
  if constexpr (is_complex<Scalar>)
    return result;
  else
    return result.real();
}

Ellipse enclose(const Range &range, Structure structure, double time, double accuracy,
                double most_amplification) {
  // An operator without any size still needs an ellipse. This one costs a few terms.
  const double least = 1e-6 / time;
  double left = -least;
  double lowest = infinity;
  double highest = -infinity;
  for (const Complex point : range) {
    left = std::min(left, point.real());
    lowest = std::min(lowest, point.imag());
    highest = std::max(highest, point.imag());
  }
  if (structure == Structure::self_adjoint)
    return {left / 2, -left / 2, 0};
  if (structure == Structure::skew_adjoint)
    return {{0, (lowest + highest) / 2}, 0, std::max((highest - lowest) / 2, least)};

  Ellipse best{};
  double fewest = infinity;
  const double furthest =
      std::min(std::log(most_amplification) / time, std::max(radius_of(range), least));
  for (const double part : {1.0, 0.5, 0.2, 0.05, 0.01})
    for (const double stretch : {1.01, 1.05, 1.15, 1.4, 2.0}) {
      const double tip = part * furthest;
      const double width = stretch * (tip - left) / 2;
      Ellipse trial{tip - width, width, least};
      for (const Complex point : range) {
        const double depth = (tip - point.real()) / width;
        trial.height =
            std::max(trial.height, std::abs(point.imag()) / std::sqrt(depth * (2 - depth)));
      }
      if (const double terms = trial.terms_for(time, accuracy); terms <= fewest) {
        fewest = terms;
        best = trial;
      }
    }
  return best;
}

template Matrix<double> Ellipse::coefficients(const PiecewisePolynomial *, double, const Times &,
                                              Index) const;
template Matrix<Complex> Ellipse::coefficients(const PiecewisePolynomial *, double, const Times &,
                                               Index) const;

} // namespace resolvent
