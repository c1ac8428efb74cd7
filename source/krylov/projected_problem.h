#pragma once

#include "krylov/basis.h"
#include "krylov/contour.h"
#include "krylov/projected_solution.h"

namespace resolvent {

/// The approximation V f_t(L) e₁ to f_t(Z) v₁ at one dimension of a basis, and its error bound.
/// docs/method.md derives it. With the defect E = H (I - L) - I and the divided difference
/// g(z) = (z - L)⁻¹ (f_t(z) - f_t(L)) e₁, the error is the value at z = Z of
///
///     (1 - z) (V₊ E + F (I - L)) g(z).
///
/// Only small matrices enter, so nothing here communicates.
template <typename Scalar>
class ProjectedProblem {
public:
  /// For times in [earliest, horizon], in units of |h|. Throws if the norm would grow.
  ProjectedProblem(const Basis<Scalar> &basis, const Response &response, double earliest,
                   double horizon);
  ProjectedProblem(const ProjectedProblem &) = delete;
  ProjectedProblem &operator=(const ProjectedProblem &) = delete;

  const SchurForm &form() const { return form_; }
  const ProjectedSolution<Scalar> &solution() const { return solution_; }

  /// The part of the bound that a larger basis reduces: that of the rank-one part of E.
  Vector<double> truncation(const Times &times) const;
  /// The rest: inexact solves and rounding. It costs n times as much for each time.
  double inexactness(double time) const;

private:
  void split_defect(const Basis<Scalar> &basis);

  Response response_;
  SchurForm form_;
  ProjectedSolution<Scalar> solution_;
  Contour contour_;
  Vector<double> column_errors_;
  /// |1 - z| at each point, or 1 in a polynomial space, with a margin for the sampling.
  Vector<double> weights_;
  /// b* (z - T)⁻¹ at each point, where E Q = a b* + rest.
  Matrix<Complex> leading_rows_;
  /// The rest of E Q, on top of the matrix that F multiplies.
  Matrix<Complex> minor_rows_;
};

} // namespace resolvent
