#pragma once

#include "krylov/projected_problem.h"

#include <functional>
#include <memory>

namespace resolvent {

/// This rank's share of some linear functionals of a state, such as point values.
template <typename Scalar>
using Functionals = std::function<Vector<Scalar>(In<Scalar>)>;

/// f_t(hA) w for all t up to a horizon, from one basis. Times are in units of |h|, and errors are
/// absolute. Results refer to the dimension at the last call of project().
template <typename Scalar>
class Approximation {
public:
  /// `start_error` bounds the error that w already has. Collective.
  Approximation(Operator<Scalar> &op, Space space, double h, In<Scalar> w, Response response,
                double start_error = 0);

  const Basis<Scalar> &basis() const { return basis_; }
  const Response &response() const { return response_; }
  /// Collective.
  void extend(double accuracy) { basis_.extend(accuracy); }
  void project(double earliest, double horizon);

  Vector<double> truncation(const Times &times) const;
  double inexactness(double time) const;
  /// The coordinates in the basis, a column for each time.
  Matrix<Scalar> coordinates(const Times &times) const;
  void add_to(double time, Out<Scalar> y) const;
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals, const Times &times) const;

private:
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
