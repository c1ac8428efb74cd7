#include "integrators/chebyshev.h"

#include "integrators/chebyshev_terms.h"
#include "integrators/linear_segment.h"
#include "integrators/spectral_radius.h"

namespace resolvent {
namespace {

/// J_k(x), or e^(-x) I_k(x), for all k that matter, by Miller's backward recurrence. Library
/// functions would spend O(x) operations on each order.
std::vector<double> bessel_sequence(double x, bool modified) {
  const double orders = modified ? 12 * std::sqrt(x) + 30 : x + 16 * std::cbrt(x) + 30;
  if (orders > 1e8)
    throw Failure(Status::work_limit, "a Chebyshev series would need " + brief(orders) +
                                          " terms; use the resolvent method");
  std::vector<double> values(static_cast<std::size_t>(orders) + 2, 0.0);
  values[values.size() - 2] = 1e-280;
  for (Index k = count(values) - 2; k > 0; --k) {
    values[k - 1] =
        2 * static_cast<double>(k) / x * values[k] + (modified ? 1 : -1) * values[k + 1];
    if (std::abs(values[k - 1]) > 1e200)
      for (Index i = k - 1; i < count(values); ++i)
        values[i] *= 1e-200;
  }
  double one = values[0];
  for (Index k = modified ? 1 : 2; k < count(values); k += modified ? 1 : 2)
    one += 2 * values[k];
  for (double &value : values)
    value /= one;
  return values;
}

double tail(const std::vector<double> &coefficients, Index first) {
  double sum = 0;
  for (Index k = first; k < count(coefficients); ++k)
    sum += std::abs(coefficients[k]);
  return sum;
}

} // namespace

template <typename Scalar>
ChebyshevSeries<Scalar>::ChebyshevSeries(Operator<Scalar> &op, int phi_index)
    : op_(op), skew_(op.structure() == Structure::skew_adjoint), phi_index_(phi_index) {
  if (op.structure() == Structure::dissipative)
    throw Failure(Status::invalid_argument, "a Chebyshev series needs a problem without damping");
  radius_ = std::max(estimate_spectral_radius(op), 1e-100);
}

template <typename Scalar>
std::vector<double> ChebyshevSeries<Scalar>::coefficients(double time) const {
  const double x = std::max(radius_ * time * (skew_ ? 1 : 0.5), 1e-18);
  std::vector<double> values = bessel_sequence(x, !skew_);
  // x^j φ_j is the j-fold integral of exp, and 2 J_k' = J_(k-1) - J_(k+1) gives the integrals.
  for (int j = 0; j < phi_index_; ++j) {
    std::vector<double> integrals(values.size() + 1, 0.0);
    for (Index k = count(values) - 1; k > 0; --k)
      integrals[k - 1] =
          2 * values[k] / x + (skew_ ? integrals[k + 1] : 2 * integrals[k] - integrals[k + 1]);
    values = integrals;
  }
  for (Index k = 1; k < count(values); ++k)
    values[k] *= 2;
  return values;
}

template <typename Scalar>
Index ChebyshevSeries<Scalar>::terms_for(double time, double tolerance) const {
  const std::vector<double> values = coefficients(time);
  Index terms = count(values);
  for (double dropped = 0; terms > 1 && (dropped += std::abs(values[terms - 1])) < tolerance;)
    --terms;
  // The linear drift of a null part is invisible to the norm, but needs two terms.
  return std::max<Index>(terms, 2);
}

template <typename Scalar>
typename ChebyshevSeries<Scalar>::Sum
ChebyshevSeries<Scalar>::sum(double time, In<Scalar> y, Index terms, double accuracy,
                             const std::function<void(double)> &poll) {
  const double norm = op_.norm(y);
  for (int attempt = 0; attempt < 8; ++attempt) {
    std::vector<double> values = coefficients(time);
    values.resize(std::max(count(values), terms), 0.0);
    const double dropped = tail(values, terms);
    values.resize(terms);
    const ChebyshevSum<Scalar> found = sum_chebyshev_terms(op_, radius_, values, y, accuracy, poll);
    // The polynomials stay below 1 unless the data has an eigenvalue beyond the estimate.
    if (op_.norm(found.last_term) <=
        1.01 * norm + 1e-13 * op_.communicator().max(radius_ * y.norm())) {
      // The defects enter the differential equation with coefficients whose squares sum to 2 or
      // less.
      const double defects = found.defects + epsilon * radius_ * norm * std::sqrt(terms - 1);
      return {found.value, dropped * norm + time * std::sqrt(2) * defects};
    }
    radius_ *= 1.25;
    terms += terms / 4 + 1;
  }
  throw Failure(Status::not_dissipative,
                "the Chebyshev series diverges: the operator is not dissipative; look for a wrong "
                "sign of the stiffness matrix or the reaction");
}

template <typename Scalar>
typename ChebyshevSeries<Scalar>::Sum
ChebyshevSeries<Scalar>::apply(double time, In<Scalar> y, double tolerance,
                               const std::function<void(double)> &poll) {
  const Index terms = terms_for(time, std::max(0.4 * tolerance, epsilon));
  const double gain = radius_ * time * std::sqrt(2 * static_cast<double>(terms));
  return sum(time, y, terms, std::clamp(0.5 * tolerance / gain, 1e-15, 1e-3), poll);
}

namespace {

/// Gives the result what the exact solution keeps of y: its norm, or its means. The series alone
/// keeps them only to the tolerance. Returns how much that may add to the error.
template <typename Scalar>
double restore_invariants(Operator<Scalar> &op, Vector<Scalar> y, Vector<Scalar> &result) {
  const Vector<Scalar> before = op.remove_null_part(y);
  const Vector<Scalar> after = op.remove_null_part(result);
  if (op.structure() == Structure::self_adjoint) {
    op.add_null_part(before, result);
    return 0;
  }
  const double wanted = op.norm(y);
  const double found = op.norm(result);
  if (found > 0)
    result *= wanted / found;
  op.add_null_part(after, result);
  return std::abs(wanted - found);
}

} // namespace

template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Vector<Scalar> &y, Ledger &ledger,
                         Observer<Scalar> &observer) {
  if (!task.forcing.empty())
    throw Failure(Status::invalid_argument, "a Chebyshev series needs a problem without sources");
  open_ledger(task, y, ledger);
  ChebyshevSeries<Scalar> series(task.op);
  check_work(static_cast<double>(series.terms_for(task.end - ledger.time, 0.1)), task.options);
  const Times stops = merged_times(task.outputs, task.samples, ledger.time, task.end);
  // A series cannot be cut short for a checkpoint, so none is longer than a few thousand terms.
  const double longest =
      (task.op.structure() == Structure::skew_adjoint ? 3e3 : 1e6) / series.radius();
  while (ledger.time < task.end) {
    const double begin = ledger.time;
    const double end =
        step_end(begin, longest, *std::upper_bound(stops.begin(), stops.end(), begin));
    const double left = task.planned_tolerance() * ledger.largest_norm - ledger.carried_error;
    const double share = std::max((end - begin) / (task.final_end - begin), 1e-6);
    const double norm = task.op.norm(y);
    auto next = series.apply(
        end - begin, y, norm > 0 ? 0.5 * left * share / norm : 1e-12,
        [&](double part) { check_request(observer.poll(begin + part * (end - begin))); });
    next.error += restore_invariants(task.op, y, next.value);
    y.swap(next.value);
    ledger.book(end, next.error, next.error);
    observer.step_done(LinearSegment<Scalar>(begin, next.value, end, y, next.error), ledger);
    if (end < task.final_end)
      check_request(observer.poll(end));
  }
}

template class ChebyshevSeries<double>;
template class ChebyshevSeries<Complex>;
template void integrate_chebyshev(const Task<double> &, Vector<double> &, Ledger &,
                                  Observer<double> &);
template void integrate_chebyshev(const Task<Complex> &, Vector<Complex> &, Ledger &,
                                  Observer<Complex> &);

} // namespace resolvent
