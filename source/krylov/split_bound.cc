#include "krylov/split_bound.h"

namespace resolvent {
namespace {

/// So many rows of the Cauchy matrix stay in the cache.
constexpr Index points_at_once = 64;
/// With a lowest frequency θ, the displacement is weighed with a pole at this part of θ. A lower
/// one is sharper at high frequencies, and asks more of the basis at 0.
constexpr double pole_position = 0.125;

} // namespace

/// What the terms of the bound at one time have in common.
struct SplitBound::Moment {
  ResponseSamples samples;
  /// The factors of the modes in the head, and in the tail.
  Vector<Complex> head;
  Vector<Complex> tail;
};

SplitBound::SplitBound(const RitzModes &modes, const ResponseSampler &sampler,
                       const ErrorMeasure &measure, double h, double extent, double earliest)
    : modes_(modes), sampler_(sampler), measure_(measure), unit_(std::abs(h)),
      gain_(measure.gain(h, extent)),
      contour_(sample_contour(modes.eigenvalues, modes.structure, modes.real_problem,
                              sampler.transients().band(), earliest, sampler.horizon())),
      shapes_(modes.size(), sampler.tail_orders()), tail_shapes_(modes.size(), 0) {
  const auto z = contour_.points.array();
  residual_factors_ = 1.0 - (modes.resolvent_space ? 1.0 : 0.0) * z;
  own_weights_ = sampling_margin * residual_factors_.cwiseAbs();
  weights_ = gain_ * own_weights_;
  if (measure.displacement) {
    const double pole = pole_position * measure.lowest_frequency * unit_;
    weights_ = (pole > 0 ? 1 + pole_position : 1) * unit_ * own_weights_.array() / (pole - z).abs();
  }
  if (modes.structure == Structure::self_adjoint)
    return;

  const auto is_fast = modes.eigenvalues.array().abs() * sampler.horizon() > 1;
  inverses_ = is_fast.select(modes.eigenvalues.cwiseInverse(), 0);
  shapes_.col(0) = is_fast.cast<Complex>();
  for (Index k = 1; k < shapes_.cols(); ++k)
    shapes_.col(k) = shapes_.col(k - 1).cwiseProduct(inverses_);
  const Vector<double> shares = choose_shares();
  if (shares.isZero(0))
    return;
  tail_shapes_ = shares.asDiagonal() * shapes_;
  tail_prices_.resize(shapes_.cols());
  for (Index k = 0; k < shapes_.cols(); ++k)
    tail_prices_[k] = prices(shares, Vector<double>::Unit(shapes_.cols(), k))[0];
  const bool conserves =
      modes.structure == Structure::skew_adjoint && modes.skewed.size() == 0 && shapes_.cols() == 1;
  const double kept = modes.norms(1.0 - tail_shapes_.col(0).array())[0] / modes.amplitudes.norm();
  if (conserves && !measure.keeps_tail && !measure.displacement && kept > 0.5)
    rescaling_ = 1 / kept;
}

Matrix<Complex> SplitBound::tail(const Matrix<Complex> &shapes, const Times &times) const {
  Matrix<Complex> result = Matrix<Complex>::Zero(modes_.size(), count(times));
  if (shapes.cols() == 0)
    return result;
  const auto sums = sampler_.transients().sums(modes_.eigenvalues, times, shapes.cols());
  for (Index j = 0; j < count(times); ++j)
    result.col(j) = sums[j].cwiseProduct(shapes).rowwise().sum();
  return result;
}

Matrix<Complex> SplitBound::left_out(const Times &times) const {
  return tail(tail_shapes_.leftCols(measure_.keeps_tail ? 0 : tail_shapes_.cols()), times);
}

/// 1 / (z - λ) with a row for each point.
Matrix<Complex> SplitBound::cauchy(const Vector<Complex> &points) const {
  Matrix<Complex> result(points.size(), modes_.size());
  const auto *z = reinterpret_cast<const double *>(points.data());
  for (Index k = 0; k < modes_.size(); ++k) {
    const Complex pole = modes_.eigenvalues[k];
    auto *column = reinterpret_cast<double *>(result.col(k).data());
#pragma omp simd
    for (Index s = 0; s < points.size(); ++s) {
      const double real = z[2 * s] - pole.real();
      const double imaginary = z[2 * s + 1] - pole.imag();
      const double factor = 1 / (real * real + imaginary * imaginary + 1e-300);
      column[2 * s] = factor * real;
      column[2 * s + 1] = -factor * imaginary;
    }
  }
  return result;
}

/// What the exact motion of the tail can amount to, for each column of shares.
Vector<double> SplitBound::prices(const Matrix<double> &shares,
                                  const Vector<double> &variation) const {
  Vector<double> sum = Vector<double>::Zero(shares.cols());
  for (Index k = 0; k < shapes_.cols(); ++k) {
    Vector<Complex> shape = shapes_.col(k);
    if (measure_.displacement)
      shape.array() *= inverses_.array();
    if (variation[k] > 0)
      sum += variation[k] * modes_.norms(shape.asDiagonal() * shares.cast<Complex>());
  }
  return (measure_.displacement ? unit_ : gain_) * sum;
}

std::vector<SplitBound::Moment> SplitBound::moments(const Times &times) const {
  std::vector<ResponseSamples> samples = sampler_.sample(contour_, times);
  const Matrix<Complex> whole = sampler_.response().values(modes_.eigenvalues, times);
  const Matrix<Complex> of_tail = tail(tail_shapes_, times);
  std::vector<Moment> result;
  for (Index j = 0; j < count(times); ++j)
    result.push_back({std::move(samples[j]), whole.col(j) - of_tail.col(j), of_tail.col(j)});
  return result;
}

/// The largest weighted size of the head's term, less c(z)⁻¹ `at_zero`, for each column of `rows`
/// (row of the result) and each moment.
Matrix<double> SplitBound::suprema(const Matrix<Complex> &rows, const std::vector<Moment> &moments,
                                   const Vector<double> &weights, const Vector<Complex> &at_zero,
                                   bool of_displacement) const {
  const Index orders = tail_shapes_.cols();
  const Index width = 1 + orders + count(moments);
  Matrix<Complex> factors(modes_.size(), width);
  factors.col(0).setOnes();
  factors.middleCols(1, orders) = tail_shapes_;
  for (Index j = 0; j < count(moments); ++j)
    factors.col(1 + orders + j) = moments[j].head;
  Matrix<Complex> numerators(modes_.size(), width * rows.cols());
  for (Index i = 0; i < rows.cols(); ++i)
    numerators.middleCols(i * width, width) = rows.col(i).asDiagonal() * factors;

  Matrix<double> result = Matrix<double>::Zero(rows.cols(), count(moments));
  for (Index first = 0; first < weights.size(); first += points_at_once) {
    Matrix<Complex> kernel =
        cauchy(contour_.points.segment(first, std::min(points_at_once, weights.size() - first)));
    Matrix<Complex> sums = numerators.transpose() * kernel.transpose();
    for (Index i = 0; i < rows.cols(); ++i) {
      if (of_displacement && orders > 0)
        sums.middleRows(i * width + 1, orders).colwise() +=
            (numerators.middleCols(i * width + 1, orders).transpose() * inverses_).eval();
      for (Index s = 0; s < sums.cols(); ++s) {
        const Complex *of_point = &sums(i * width, s);
        for (Index j = 0; j < count(moments); ++j) {
          const Complex offset = at_zero.size() > 0 ? at_zero[j] / residual_factors_[first + s] : 0;
          const double height = moments[j].samples.height(
              first + s, of_point[0], of_point[1 + orders + j] + offset, of_point + 1, orders);
          result(i, j) = std::max(result(i, j), weights[first + s] * height);
        }
      }
    }
  }
  return result;
}

/// The same in the operator's norm for a residual of 1 in one mode (row) at a time.
Matrix<double> SplitBound::suprema_by_mode(const std::vector<Moment> &moments) const {
  const Index orders = tail_shapes_.cols();
  const Matrix<Complex> shapes = tail_shapes_.transpose();
  Matrix<double> result = Matrix<double>::Zero(modes_.size(), count(moments));
  for (Index s = 0; s < own_weights_.size(); ++s) {
    const Vector<double> reach =
        own_weights_[s] * (modes_.eigenvalues.array() - contour_.points[s]).abs2().rsqrt();
    for (Index j = 0; j < count(moments); ++j) {
      const ResponseSamples &samples = moments[j].samples;
      const double of_response = samples.height(s, 1, 0);
      const double of_sums = samples.sums().row(s).cwiseAbs().sum();
      for (Index k = 0; k < modes_.size(); ++k) {
        const Complex head = moments[j].head[k];
        double ceiling = of_response + std::abs(head.real()) + std::abs(head.imag());
        for (Index order = 0; order < orders; ++order)
          ceiling +=
              of_sums * (std::abs(shapes(order, k).real()) + std::abs(shapes(order, k).imag()));
        if (reach[k] * ceiling > result(k, j) && contour_.is_usable(s))
          result(k, j) = std::max(
              result(k, j), reach[k] * samples.height(s, 1, head, shapes.col(k).data(), orders));
      }
    }
  }
  return result;
}

Vector<double> SplitBound::truncation(const Times &all_times) const {
  return in_batches(all_times, [&](const Times &times) {
    const std::vector<Moment> now = moments(times);
    Vector<Complex> at_zero;
    if (measure_.displacement && measure_.lowest_frequency == 0) {
      Matrix<Complex> slopes = sampler_.response().slopes(modes_.eigenvalues, times);
      for (Index j = 0; j < count(times); ++j)
        slopes.col(j) -= inverses_.cwiseProduct(now[j].tail);
      at_zero = slopes.transpose() * modes_.leading;
    }
    Vector<double> bounds =
        suprema(modes_.leading, now, weights_, at_zero, measure_.displacement).transpose();
    if (at_zero.size() > 0)
      bounds += gain_ * at_zero.cwiseAbs();
    for (Index j = 0; j < count(times) && tail_shapes_.cols() > 0; ++j) {
      bounds[j] += tail_prices_.dot(sampler_.transients().variation(times[j]).head(shapes_.cols()));
      if (measure_.keeps_tail)
        bounds[j] += gain_ * modes_.norms(now[j].tail)[0];
      else if (rescaling_ > 1)
        bounds[j] += gain_ * (rescaling_ - 1) * modes_.norms(now[j].head)[0];
    }
    return Vector<double>(bounds.array().isFinite().select(bounds, infinity));
  });
}

Vector<double> SplitBound::inexactness(const Times &all_times, double negligible) const {
  // So many products of a point, a mode and a row take a few milliseconds, and a few seconds.
  constexpr double cheap = 3e6;
  constexpr double most_products = 3e9;
  constexpr Index rows_at_once = 64;
  const Matrix<Complex> &minor = modes_.minor;
  return in_batches(all_times, [&](const Times &times) {
    const std::vector<Moment> now = moments(times);
    Vector<double> bounds = Vector<double>::Constant(count(times), infinity);
    const auto products = static_cast<double>(minor.size() * weights_.size());
    if (products > (negligible > 0 ? cheap : most_products))
      bounds = suprema_by_mode(now).transpose() * minor.cwiseAbs().rowwise().sum();
    if (products <= most_products && !(gain_ * bounds.maxCoeff() <= negligible)) {
      bounds.setZero();
      for (Index first = 0; first < minor.cols(); first += rows_at_once)
        bounds += suprema(minor.middleCols(first, std::min(rows_at_once, minor.cols() - first)),
                          now, own_weights_, {}, false)
                      .colwise()
                      .sum();
    }
    for (Index j = 0; j < count(times); ++j) {
      const Eigen::ArrayXd sizes = modes_.amplitudes.array() * now[j].head.array().abs();
      // The phases tλ are rounded. The error of λ itself is part of the residual.
      const Vector<double> phases =
          sizes * modes_.eigenvalues.array().abs() * modes_.lifetimes(times[j]);
      const double size = modes_.skewed.size() > 0 ? sizes.sum() : sizes.matrix().norm();
      bounds[j] += epsilon * ((modes_.skewed.size() > 0 ? phases.sum() : phases.norm()) +
                              2 * static_cast<double>(minor.cols() + 4) *
                                  (size + std::abs(sampler_.response().impulse)));
      if (measure_.displacement && tail_shapes_.cols() > 0)
        bounds[j] += (minor.transpose() * inverses_.asDiagonal() * tail_shapes_)
                         .cwiseAbs()
                         .colwise()
                         .sum()
                         .dot(sampler_.transients().variation(times[j]).head(shapes_.cols()));
    }
    return Vector<double>(bounds.array().isFinite().select(gain_ * bounds, infinity));
  });
}

} // namespace resolvent
