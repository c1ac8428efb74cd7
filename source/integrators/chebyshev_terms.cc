#include "integrators/chebyshev_terms.h"

#include "integrators/leapfrog_chains.h"
#include "krylov/threads.h"

namespace resolvent {
namespace {

template <typename Scalar>
ChebyshevSum<Scalar> sum_on_states(Operator<Scalar> &op, double radius,
                                   const std::vector<double> &coefficients, In<Scalar> y,
                                   double accuracy, const std::function<void(double)> &poll) {
  const bool skew = op.structure() == Structure::skew_adjoint;
  ChebyshevSum<Scalar> sum{coefficients[0] * y, y};
  Vector<Scalar> &current = sum.last_term;
  Vector<Scalar> previous = Vector<Scalar>::Zero(y.size());
  Vector<Scalar> image(y.size());
  for (Index k = 1; k < count(coefficients); ++k) {
    sum.defects = std::hypot(sum.defects, op.apply(current, nullptr, accuracy, image));
    const double factor = k == 1 ? 1 : 2;
    const double of_image = factor * (skew ? 1 : 2) / radius;
    for_blocks(y.size(), vector_block, [&](Index first, Index length) {
      const auto rows = Eigen::seqN(first, length);
      if (skew)
        previous(rows) += of_image * image(rows);
      else
        previous(rows) = of_image * image(rows) + factor * current(rows) - previous(rows);
      sum.value(rows) += coefficients[k] * previous(rows);
    });
    previous.swap(current);
    if (poll && k % 8 == 0)
      poll(static_cast<double>(k) / static_cast<double>(count(coefficients)));
  }
  return sum;
}

} // namespace

template <typename Scalar>
ChebyshevSum<Scalar> sum_chebyshev_terms(Operator<Scalar> &op, double radius,
                                         const std::vector<double> &coefficients, In<Scalar> y,
                                         double accuracy, const std::function<void(double)> &poll) {
  if constexpr (!is_complex<Scalar>)
    if (std::optional<ChebyshevSum<double>> sum =
            sum_by_leapfrog_chains(op, radius, coefficients, y, accuracy, poll))
      return *sum;
  return sum_on_states(op, radius, coefficients, y, accuracy, poll);
}

template ChebyshevSum<double> sum_chebyshev_terms(Operator<double> &, double,
                                                  const std::vector<double> &, In<double>, double,
                                                  const std::function<void(double)> &);
template ChebyshevSum<Complex> sum_chebyshev_terms(Operator<Complex> &, double,
                                                   const std::vector<double> &, In<Complex>, double,
                                                   const std::function<void(double)> &);

} // namespace resolvent
