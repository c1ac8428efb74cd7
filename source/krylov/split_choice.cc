// The choice of the tail of a SplitBound.
#include "krylov/split_bound.h"

#include <array>

namespace resolvent {

/// Any shares give a bound, so a few of the points are enough to choose among them. The candidates
/// rise smoothly with the frequency, which keeps the cancellation between neighbouring modes.
Vector<double> SplitBound::choose_shares() const {
  const double time = sampler_.horizon();
  const Index size = contour_.points.size();
  const Index stride = 1 + size / (2 * modes_.size() + 200);
  std::vector<Index> chosen;
  for (Index s = 0; s < size; ++s)
    if (contour_.is_usable(s) && (s % stride == 0 || contour_.gaps[s] <= 0.5))
      chosen.push_back(s);
  const ResponseSamples samples = std::move(sampler_.sample(contour_, {time}).front());

  // The head's terms at the points are `whole` less `of_shares` times the shares.
  Matrix<Complex> terms = cauchy(contour_.points(chosen));
  const Vector<Complex> at_modes = sampler_.response().values(modes_.eigenvalues, {time});
  const Vector<double> weights = weights_(chosen);
  const Vector<Complex> whole =
      weights.cwiseProduct(samples.values()(chosen).cwiseProduct(terms * modes_.leading) -
                           terms * modes_.leading.cwiseProduct(at_modes));
  Matrix<Complex> of_shares = samples.sums()(chosen, Eigen::all).eval() * shapes_.transpose();
  const Vector<Complex> transients = tail(shapes_, {time});
  for (Index k = 0; k < modes_.size(); ++k) {
    const Complex extra = measure_.displacement ? inverses_[k] : 0;
    of_shares.col(k) = modes_.leading[k] * weights.array() *
                       (terms.col(k).array() * (of_shares.col(k).array() - transients[k]) +
                        extra * of_shares.col(k).array());
  }

  // A mode whose residual adds up to much less than its norm has converged, and stays in the head.
  const Eigen::ArrayXd frequencies = modes_.eigenvalues.array().abs();
  const Eigen::ArrayXd growths =
      modes_.lifetimes(time) *
      (1.0 - (modes_.resolvent_space ? 1.0 : 0.0) * modes_.eigenvalues.array()).abs();
  const Eigen::ArrayXd drifts = (modes_.leading.array().abs() * growths).square();
  const Eigen::ArrayXd unconverged =
      drifts / (drifts + (0.3 * modes_.amplitudes.array()).square() + 1e-300);
  Eigen::ArrayXd sorted = frequencies;
  std::sort(sorted.begin(), sorted.end());

  const Vector<double> variation = sampler_.transients().variation(time);
  Vector<double> best = Vector<double>::Zero(modes_.size());
  double least = whole.cwiseAbs().maxCoeff();
  constexpr Index cuts = 10;
  constexpr std::array<double, 2> steepness{8, 40};
  // Each round tries cuts at some of the sorted modes, and the next one those around the best.
  double first = 0;
  auto last = static_cast<double>(modes_.size() - 1);
  for (int round = 0; round < 2 && least > 0; ++round) {
    const double spacing = (last - first) / (cuts - 1);
    Matrix<double> shares(modes_.size(), 2 * cuts);
    for (Index i = 0; i < shares.cols(); ++i) {
      const double cut = sorted[std::lround(first + spacing * static_cast<double>(i % cuts))];
      const Eigen::ArrayXd ratios = 0.97 * cut / frequencies.max(1e-300) + 1e-300;
      shares.col(i) = unconverged / (1 + (steepness[i / cuts] * ratios.log()).min(600).exp());
    }
    const Vector<double> bounds = ((of_shares * shares.cast<Complex>().eval()).colwise() - whole)
                                      .cwiseAbs2()
                                      .colwise()
                                      .maxCoeff()
                                      .cwiseSqrt()
                                      .transpose() +
                                  (measure_.keeps_tail ? 2 : 1) * prices(shares, variation);
    Index winner = 0;
    // A split that gains next to nothing is not worth a tail.
    if (bounds.minCoeff(&winner) < (best.isZero(0) ? 0.9 : 1) * least) {
      least = bounds[winner];
      best = shares.col(winner);
    }
    const double centre = first + spacing * static_cast<double>(winner % cuts);
    first = std::max(first, centre - spacing);
    last = std::min(last, centre + spacing);
  }
  // Rounding alone makes nonsense of a mode as fast as a penalty's, which so costs least as a tail.
  const Eigen::ArrayXd noise = modes_.minor.rowwise().norm().array() * growths;
  return (noise > 30 * modes_.amplitudes.array()).select(1, best);
}

} // namespace resolvent
