#pragma once

#include "integrators/chebyshev/chebyshev_ellipse.h"

namespace resolvent {

/// Gets the part of some work that is done.
using PartDone = std::function<void(double)>;

template <typename Scalar>
struct TermsRequest {
  Ellipse ellipse;
  Index count;
  /// The solves with the mass matrix have this accuracy.
  double accuracy;
  /// The terms are summed with these as they come. Without any they are kept.
  Vector<Scalar> coefficients;
  PartDone poll;

  bool keeps() const { return coefficients.size() == 0; }
};

/// The terms t_k(A) y of a series, summed or kept, and what their error depends on.
template <typename Scalar>
struct ChebyshevTerms {
  Index count = 0;
  Vector<Scalar> sum;
  /// States or profiles that span the kept terms. There may be unused columns.
  Matrix<Scalar> columns;
  /// Turns coefficients into the factors of the columns, for each profile of a state if they are
  /// profiles.
  std::function<Matrix<Scalar>(const Vector<Scalar> &)> factors;

  /// One of the first terms that the series leaves out.
  Vector<Scalar> last_term;
  /// The terms have grown, so the ellipse misses a part of the range.
  bool grew = false;
  /// Bounds the terms that Ellipse::truncation refers to.
  double size = 0;
  /// Of the errors in the applications of A: the largest, and the root of the sum of squares.
  double largest_defect = 0;
  double defects = 0;
  /// What the rounding of single entries adds, which may weigh more than the norm suggests.
  double noise = 0;

  /// Runs the recurrence, in the memory of the last run. `norm` is that of y. Collective.
  void compute(Operator<Scalar> &op, const TermsRequest<Scalar> &request, In<Scalar> y,
               double norm);
  /// Bounds what solves and rounding add to the error of exp(tA) y for t <= time.
  double inexactness(const Ellipse &ellipse, double time) const;

  /// Adds a sum of the kept terms to each state, with a column of coefficients for each.
  void add_to(const Matrix<Scalar> &coefficients, Eigen::Ref<Matrix<Scalar>> states) const;
  /// Linear functionals of such sums, from those of the columns.
  Matrix<Scalar> evaluate(const std::function<Vector<Scalar>(In<Scalar>)> &functionals,
                          const Matrix<Scalar> &coefficients) const;
};

} // namespace resolvent
