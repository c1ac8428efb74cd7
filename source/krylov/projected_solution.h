#pragma once

#include "krylov/response.h"

namespace resolvent {

/// u(t) = f_t(L) e₁ for 0 <= t <= horizon without eigenvectors: it is marched through time with the
/// exponentials of steps of length 2^k.
template <typename Scalar>
class ProjectedSolution {
public:
  ProjectedSolution(const Matrix<Scalar> &projection, Response response, double horizon);

  /// A column for each time.
  Matrix<Scalar> at(const Times &times) const;
  /// The error that the arithmetic of at() may add.
  double rounding(double time) const;

private:
  void build_ladder(const Matrix<Scalar> &projection, double horizon);
  Vector<Scalar> march(Vector<Scalar> state, double length) const;

  Index dimension_;
  Response response_;
  /// L, bordered so that the derivatives of the forcing are part of the state.
  Matrix<Scalar> generator_;
  double generator_norm_ = 0;
  double shortest_step_ = 0;
  /// exp(2^k · shortest_step · generator) - I
  std::vector<Matrix<Scalar>> ladder_;
  std::vector<Vector<Scalar>> state_at_piece_;
};

} // namespace resolvent
