#pragma once

#include "base/types.h"

#include <resolvent/propagator.h>

#include <random>

namespace resolvent::testing {

/// As much of deal.II's vector interface as Propagator asks for.
template <typename Scalar>
struct SmallVector {
  using value_type = Scalar;
  Vector<Scalar> entries;

  void reinit(const SmallVector &layout) { entries.setZero(layout.entries.size()); }
  SmallVector &operator=(Scalar value) {
    entries.setConstant(value);
    return *this;
  }
  Scalar *begin() { return entries.data(); }
  Scalar *end() { return entries.data() + entries.size(); }
  const Scalar *begin() const { return entries.data(); }
  const Scalar *end() const { return entries.data() + entries.size(); }
};

/// A dense operator in a diagonal inner product, with references from Eigen's Padé approximation.
template <typename Scalar>
struct DenseProblem {
  Structure structure;
  Matrix<Scalar> generator;
  Vector<double> weights;
  /// The solves are then only as good as they are asked to be.
  bool sloppy = false;

  double norm(const Vector<Scalar> &x) const;
  /// Σ τ^j φ_j(τA) b[j]
  Vector<Scalar> combination(double tau, const std::vector<Vector<Scalar>> &b) const;
  Vector<Scalar> phi(int j, double tau, const Vector<Scalar> &v) const;
  /// (I - A)^-smoothness times a random vector, with norm 1.
  Vector<Scalar> data(std::mt19937 &random, int smoothness) const;
  /// The callbacks refer to this object.
  Callbacks<SmallVector<Scalar>> callbacks() const;
  Propagator<SmallVector<Scalar>> propagator() const {
    return {callbacks(), {Vector<Scalar>(weights.size())}};
  }
};

/// Eigenvalues that grow like k² up to `radius`, in a random basis. A dissipative one is
/// convection-diffusion instead.
template <typename Scalar>
DenseProblem<Scalar> random_problem(std::mt19937 &random, Structure structure, Index size,
                                    double radius);

} // namespace resolvent::testing
