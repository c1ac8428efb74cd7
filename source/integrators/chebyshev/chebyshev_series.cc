#include "integrators/chebyshev/chebyshev.h"

#include "integrators/chebyshev/chebyshev_terms.h"

namespace resolvent {
namespace {

/// The coefficients of φ_j(time·z) on a line through 0.
Vector<double> phi_coefficients(const Ellipse &line, int phi_index, double time, Index terms) {
  const bool skew = line.width == 0;
  const double x = 2 * line.capacity() * time;
  const auto all = static_cast<Index>(line.terms_for(time, epsilon * epsilon));
  Vector<double> values = line.exponential(time, std::max(all, terms));
  values[0] *= 2;
  // x^j φ_j is the j-fold integral of exp, and 2 J_k' = J_(k-1) - J_(k+1) gives the integrals.
  for (int j = 0; j < phi_index; ++j) {
    Vector<double> integrals = Vector<double>::Zero(values.size() + 1);
    for (Index k = values.size() - 1; k > 0; --k)
      integrals[k - 1] =
          2 * values[k] / x + (skew ? integrals[k + 1] : 2 * integrals[k] - integrals[k + 1]);
    values = integrals;
  }
  values[0] /= 2;
  return values;
}

} // namespace

template <typename Scalar>
ChebyshevSeries<Scalar>::ChebyshevSeries(Operator<Scalar> &op, int phi_index)
    : op_(op), phi_index_(phi_index) {
  if (op.structure() == Structure::dissipative)
    throw Failure(Status::invalid_argument,
                  "a single Chebyshev series needs a problem without damping or convection; "
                  "compare chebyshev in a study of the type work");
  range_ = estimate_range(op);
}

template <typename Scalar>
Ellipse ChebyshevSeries<Scalar>::ellipse(double time) const {
  const double radius = radius_of(range_);
  return enclose({-radius, {0, -radius}, {0, radius}}, op_.structure(), time, epsilon, 1);
}

template <typename Scalar>
Index ChebyshevSeries<Scalar>::terms_for(double time, double tolerance) const {
  const double terms = ellipse(time).terms_for(time, tolerance);
  if (terms > 1e8)
    throw Failure(Status::work_limit, "a Chebyshev series would need " + brief(terms) +
                                          " terms; use the resolvent method");
  return std::lround(terms);
}

template <typename Scalar>
typename ChebyshevSeries<Scalar>::Sum ChebyshevSeries<Scalar>::sum(double time, In<Scalar> y,
                                                                   Index terms, double accuracy) {
  const double norm = op_.norm(y);
  for (int attempt = 0; attempt < most_widenings; ++attempt) {
    const Ellipse line = ellipse(time);
    const Index needed = terms_for(time, epsilon);
    const Vector<double> values = phi_coefficients(line, phi_index_, time, terms);
    ChebyshevTerms<Scalar> found;
    found.compute(op_, {line, terms, accuracy, values.head(terms).cast<Scalar>(), {}}, y, norm);
    if (!found.grew)
      return {found.sum, values.tail(values.size() - terms).lpNorm<1>() * found.size +
                             found.inexactness(line, time)};
    range_ = widen_range(op_, range_, found.last_term);
    terms = terms * terms_for(time, epsilon) / needed + 1;
  }
  fail_as_divergent();
}

template class ChebyshevSeries<double>;
template class ChebyshevSeries<Complex>;

} // namespace resolvent
