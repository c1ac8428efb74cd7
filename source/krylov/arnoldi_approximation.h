#pragma once

#include "krylov/approximation.h"
#include "krylov/projected_problem.h"

#include <memory>

namespace resolvent {

/// The Galerkin approximation in a Krylov space of whole states, for any operator.
template <typename Scalar>
class ArnoldiApproximation final : public Approximation<Scalar> {
public:
  /// `start_error` bounds the error that w already has. Collective.
  ArnoldiApproximation(Operator<Scalar> &op, Space space, double h, In<Scalar> w, Response response,
                       double start_error = 0);

  const Response &response() const override { return response_; }
  double start_norm() const override { return basis_.start_norm(); }
  Index dimension() const override { return basis_.dimension(); }
  bool exhausted() const override { return basis_.exhausted(); }
  double solve_error() const override {
    return dimension() > 0 ? basis_.column_errors().maxCoeff() : 0;
  }
  void extend(double accuracy) override { basis_.extend(accuracy); }
  void project(double earliest, double horizon) override;

  Vector<double> truncation(const Times &times) const override;
  double inexactness(double time) const override;
  Vector<double> norms(const Times &times) const override;
  Oscillations oscillations(const Times &times) const override;
  void add_to(double time, Out<Scalar> y) const override;
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override;

private:
  /// The coordinates in the basis, a column for each time.
  Matrix<Scalar> coordinates(const Times &times) const;
  Matrix<Scalar> null_amounts(const Times &times) const;

  Operator<Scalar> &op_;
  Basis<Scalar> basis_;
  Response response_;
  double start_error_;
  /// Absent while the dimension is 0.
  std::unique_ptr<ProjectedProblem<Scalar>> problem_;
  std::unique_ptr<ProjectedSolution<Scalar>> integral_;
};

} // namespace resolvent
