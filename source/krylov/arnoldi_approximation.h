#pragma once

#include "krylov/approximation.h"
#include "krylov/diagonal_form.h"
#include "krylov/projected_problem.h"
#include "krylov/split_bound.h"

#include <memory>

namespace resolvent {

/// The Galerkin approximation in a Krylov space of whole states, for any operator.
template <typename Scalar>
class ArnoldiApproximation final : public Approximation<Scalar> {
public:
  /// `start_error` bounds the error that w already has. Collective.
  ArnoldiApproximation(Operator<Scalar> &op, KrylovSpace space, double h, In<Scalar> w,
                       Response response, double start_error = 0);

  const Response &response() const override { return response_; }
  double start_norm() const override { return basis_.start_norm(); }
  Index dimension() const override { return basis_.dimension(); }
  bool exhausted() const override { return basis_.exhausted(); }
  double solve_error() const override {
    return dimension() > 0 ? basis_.column_errors().maxCoeff() : 0;
  }
  void extend(double accuracy) override { basis_.extend(accuracy); }
  void project(double earliest, double horizon, const ErrorMeasure &measure) override;

  Vector<double> truncation(const Times &times) const override;
  Vector<double> inexactness(const Times &times) const override;
  Vector<double> norms(const Times &times) const override;
  Oscillations oscillations(const Times &times) const override;
  void add_to(double time, Out<Scalar> y) const override;
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override;

private:
  void measure_displacements();
  /// The coordinates in the basis, a column for each time.
  Matrix<Scalar> coordinates(const Times &times, bool with_tail = false) const;
  Matrix<Scalar> null_amounts(const Times &times) const;

  Operator<Scalar> &op_;
  Basis<Scalar> basis_;
  Response response_;
  double start_error_;
  ErrorMeasure measure_;
  /// The sum of the squared displacements of the first `measured_` vectors of the basis.
  double squared_extent_ = 0;
  Index measured_ = 0;
  double gain_ = 1;

  std::optional<ResponseSampler> sampler_;
  Index decomposed_ = 0;
  /// Either the first two are present, or the others; at dimension 0, none.
  std::optional<DiagonalForm> form_;
  std::optional<SplitBound> bound_;
  std::optional<ProjectedProblem<Scalar>> problem_;
  std::optional<ProjectedSolution<Scalar>> integral_;
};

} // namespace resolvent
