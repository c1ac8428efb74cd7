#include "integrators/merge_signals.h"

#include "integrators/time_fit.h"

namespace resolvent {
namespace {

/// Enough times to tell any two of the amplitudes apart.
template <typename Scalar>
Times telling_times(const Forcing<Scalar> &forcing, double begin, double end) {
  Times breaks;
  Index order = 1;
  for (const ForcingTerm<Scalar> &term : forcing) {
    order = std::max(order, term.amplitude.order());
    for (const PiecewisePolynomial::Piece &piece : term.amplitude.pieces())
      breaks.push_back(piece.begin);
  }
  Times times{begin};
  for (const double right : merged_times(breaks, {}, begin, end)) {
    const double left = times.back();
    for (Index k = 1; k <= 2 * order; ++k)
      times.push_back(left +
                      (right - left) * static_cast<double>(k) / static_cast<double>(2 * order));
  }
  return times;
}

} // namespace

template <typename Scalar>
Forcing<Scalar> merge_signals(const Forcing<Scalar> &forcing, double begin, double end) {
  const Times times = telling_times(forcing, begin, end);
  Forcing<Scalar> merged;
  // Orthonormal samples, and each of them as a combination of the amplitudes that are kept.
  std::vector<Vector<double>> directions;
  std::vector<Vector<double>> recipes;
  for (const ForcingTerm<Scalar> &term : forcing) {
    Vector<double> rest(count(times));
    for (Index k = 0; k < rest.size(); ++k)
      rest[k] = term.amplitude(times[k]);
    const double size = rest.norm();
    Vector<double> recipe = Vector<double>::Zero(count(forcing));
    for (Index k = 0; k < count(directions); ++k) {
      const double overlap = directions[k].dot(rest);
      rest -= overlap * directions[k];
      recipe += overlap * recipes[k];
    }
    if (rest.norm() <= time_fit_accuracy * size) {
      for (Index k = 0; k < count(merged); ++k)
        merged[k].load = std::make_shared<Load<Scalar>>(
            Load<Scalar>{{}, merged[k].load->weighted + recipe[k] * term.load->weighted});
      continue;
    }
    // A direction from the last digits of an amplitude would bring large, cancelling loads.
    if (rest.norm() > 1e-2 * size) {
      recipe[count(merged)] = -1;
      directions.push_back(rest.normalized());
      recipes.emplace_back(recipe / -rest.norm());
    }
    merged.push_back(term);
  }
  return merged;
}

template Forcing<double> merge_signals(const Forcing<double> &, double, double);
template Forcing<Complex> merge_signals(const Forcing<Complex> &, double, double);

} // namespace resolvent
