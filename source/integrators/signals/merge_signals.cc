#include "integrators/signals/merge_signals.h"

#include <algorithm>

namespace resolvent {
namespace {

/// A column for each amplitude, with its integrals over enough short intervals to tell any two
/// apart. Integrals, unlike values, do not let a high and narrow pulse hide a background.
template <typename Scalar>
Matrix<double> telling_integrals(const Forcing<Scalar> &forcing, double begin, double end) {
  Times breaks;
  Index order = 1;
  for (const ForcingTerm<Scalar> &term : forcing) {
    order = std::max(order, term.amplitude.order());
    for (const PiecewisePolynomial::Piece &piece : term.amplitude.pieces())
      breaks.push_back(piece.begin);
  }
  breaks = merged_times(breaks, {}, begin, end);
  const Index parts = 2 * order;
  Matrix<double> integrals(parts * count(breaks), count(forcing));
  for (Index i = 0; i < count(breaks); ++i) {
    const double left = i == 0 ? begin : breaks[i - 1];
    const double width = (breaks[i] - left) / static_cast<double>(parts);
    for (Index k = 0; k < parts; ++k)
      for (Index j = 0; j < count(forcing); ++j)
        integrals(i * parts + k, j) =
            width / (end - begin) *
            forcing[j].amplitude(left + (static_cast<double>(k) + 0.5) * width);
  }
  return integrals;
}

} // namespace

template <typename Scalar>
double merge_signals(Forcing<Scalar> &forcing, double begin, double end, double accuracy) {
  const Index terms = count(forcing);
  if (terms < 2)
    return 0;
  Matrix<double> rests = telling_integrals(forcing, begin, end);
  Vector<double> sizes(terms);
  for (Index j = 0; j < terms; ++j) {
    sizes[j] = std::max(rests.col(j).lpNorm<1>(), std::numeric_limits<double>::min());
    rests.col(j) /= sizes[j];
  }
  // Gram-Schmidt, with each rest as a combination of the scaled amplitudes. The largest rest goes
  // first: a direction from the last digits of an amplitude would bring large, cancelling loads.
  Matrix<double> recipes = Matrix<double>::Identity(terms, terms);
  std::vector<bool> kept(terms, false);
  double dropped = 0;
  while (true) {
    Index next = 0;
    dropped = 0;
    for (Index j = 0; j < terms; ++j)
      if (const double rest = kept[j] ? 0 : rests.col(j).lpNorm<1>(); rest > dropped) {
        dropped = rest;
        next = j;
      }
    if (dropped <= accuracy)
      break;
    kept[next] = true;
    const double square = rests.col(next).squaredNorm();
    for (Index j = 0; j < terms; ++j)
      if (!kept[j]) {
        const double overlap = rests.col(next).dot(rests.col(j)) / square;
        rests.col(j) -= overlap * rests.col(next);
        recipes.col(j) -= overlap * recipes.col(next);
      }
  }

  Forcing<Scalar> merged;
  for (Index k = 0; k < terms; ++k) {
    if (!kept[k])
      continue;
    Vector<Scalar> load = forcing[k].load->weighted;
    for (Index j = 0; j < terms; ++j)
      if (!kept[j] && recipes(k, j) != 0)
        load -= recipes(k, j) * sizes[j] / sizes[k] * forcing[j].load->weighted;
    merged.push_back(
        {std::make_shared<Load<Scalar>>(Load<Scalar>{{}, std::move(load)}), forcing[k].amplitude});
  }
  forcing = std::move(merged);
  return dropped;
}

template double merge_signals(Forcing<double> &, double, double, double);
template double merge_signals(Forcing<Complex> &, double, double, double);

} // namespace resolvent
