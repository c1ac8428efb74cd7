#pragma once

#include "equations/foreign_pencil.h"

#include <random>

namespace resolvent {

/// Bilinear elements on a square with cells of random sizes, and the exact motion of their wave
/// equation from a dense eigendecomposition.
class Membrane {
public:
  struct Kind {
    bool lumped;
    /// Without a reaction, K annihilates constants.
    bool floating;
    /// The ratio of the longest edge to the shortest.
    double grading;
  };
  Membrane(Index side, const Kind &kind, unsigned seed);

  Index size() const { return mass_.rows(); }
  Pencil &pencil() { return *pencil_; }
  /// A random profile whose modes fall like the power -`smoothness` of their frequency.
  Vector<double> profile(double smoothness);
  /// The state (u, u') at a time under the constant force M·`force`.
  Vector<double> exact(const Vector<double> &state, double time, const Vector<double> &force) const;
  double energy_norm(const Vector<double> &state) const;
  double mean(In<double> profile) const { return (mass_ * profile).sum() / mass_.sum(); }

private:
  std::mt19937 generator_;
  Matrix<double> mass_;
  Matrix<double> stiffness_;
  Matrix<double> modes_;
  Vector<double> frequencies_;
  std::unique_ptr<ForeignPencil> pencil_;
};

} // namespace resolvent
