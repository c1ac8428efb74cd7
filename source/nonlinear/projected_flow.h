#pragma once

#include "nonlinear/dense_flow.h"
#include "nonlinear/lasting_basis.h"

#include <optional>

namespace resolvent {

/// The frozen equation in the coordinates of a basis, made diagonal if it is normal. Nothing here
/// communicates.
class ProjectedFlow {
public:
  /// Waves are measured `in_energy`, or by the displacement that a state can cause within `span`.
  ProjectedFlow(const ChangingSystem &system, const LastingBasis &basis, bool in_energy,
                double span);

  Index dimension() const { return weights_.rows(); }
  Index modes() const { return to_modes_.rows(); }
  double norm(const State &state) const;
  /// The frequency above which a motion at this rate has less than this norm. What only follows a
  /// load is slow, and so counts little.
  double band(const State &rate, double negligible) const;
  /// Less its highest modes above that frequency, as far as their norm is negligible.
  State without_tail(const State &state, double frequency, double negligible) const;
  /// Gives the rate of a state under a projected load.
  State rate(const State &state, const Matrix<double> &load) const;

  /// The modes have either this or eigenvalues.
  const std::optional<DenseFlow> &coupling() const { return coupling_; }
  const Vector<Complex> &eigenvalues() const { return eigenvalues_; }
  Vector<Complex> to_modes(const State &state) const;
  State from_modes(const Vector<Complex> &amounts) const;

private:
  Vector<double> squares_by_mode(const State &state) const;
  void couple(const Matrix<double> &matrix, const Matrix<double> &into,
              const Matrix<double> &out_of);

  const ChangingSystem &system_;
  Matrix<double> stiffness_;
  Matrix<double> damping_;
  /// The eigenvectors of the symmetric part of K under M, their inverse, and its eigenvalues.
  Matrix<double> shapes_;
  Matrix<double> to_shapes_;
  Vector<double> squares_;
  /// The norm weighs the square of each shape (row) and component (column) by these.
  Matrix<double> weights_;
  Vector<Complex> eigenvalues_;
  std::optional<DenseFlow> coupling_;
  Matrix<Complex> to_modes_;
  /// A state is the real part of this times the modes.
  Matrix<Complex> from_modes_;
};

/// The exact motion of that equation during one step, under a polynomial load. Times are parts of
/// the step.
class ProjectedMotion {
public:
  /// The load has these coefficients of the powers of the time.
  ProjectedMotion(std::shared_ptr<const ProjectedFlow> flow, State start, double length,
                  const std::vector<Matrix<double>> &load);

  State state(double time) const { return start_ + sum(time, 1); }
  State rate(double time) const { return sum(time, 0) / length_; }
  /// Gives the mean over the step.
  State mean() const { return start_ + sum(1, 2); }

private:
  /// The rate, or its first or second integral.
  State sum(double time, Index integrations) const;

  std::shared_ptr<const ProjectedFlow> flow_;
  State start_;
  double length_;
  /// The derivatives at the start (columns) of what drives the change of each mode.
  Matrix<Complex> drives_;
  std::optional<DenseResponse> coupled_;
};

} // namespace resolvent
