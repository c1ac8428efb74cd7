#pragma once

#include "krylov/profile_basis.h"
#include "krylov/response.h"
#include "krylov/ritz_modes.h"

namespace resolvent {

/// A start u/h = `displacement`·w, u' = `velocity`·w for one profile w.
struct Proportion {
  double displacement;
  double velocity;
};

/// The points iθ at which a ModalMotion needs the response.
Vector<Complex> on_axis(const Vector<double> &frequencies);

/// The factors of w in u/h and u', with a row for each frequency and a column for each time.
struct ModalMotion {
  /// `response` holds f_t(iθ) for these frequencies θ.
  ModalMotion(const Matrix<Complex> &response, const Proportion &start,
              const Vector<double> &frequencies);

  Matrix<double> displacement;
  Matrix<double> velocity;
};

/// The wave equation projected onto a ProfileBasis, mode by mode. The start profile has the norm 1,
/// and frequencies and times are in units of h. Only small matrices enter, so nothing here
/// communicates.
class ModalProblem {
public:
  ModalProblem(const ProfileBasis &basis, const Proportion &start);

  /// That of the fastest growing mode, if there is one.
  double growth_rate() const { return growth_rate_; }
  const Vector<double> &frequencies() const { return frequencies_; }
  /// From the amounts of the modes, as a ModalMotion has them, to coordinates in the basis.
  const Matrix<double> &to_coordinates() const { return modes_; }
  /// The energy norm of each mode (row) in a motion at these frequencies.
  Matrix<double> amplitudes(const ModalMotion &motion) const;

  /// The same as a problem of first order: the modes with iθ, and then those with -iθ.
  RitzModes as_states(double horizon) const;
  /// What the sum of the modes may round, for each time of a motion.
  Vector<double> rounding(const ModalMotion &motion) const;

private:
  Proportion start_;
  Vector<double> frequencies_;
  /// The eigenvectors, each scaled to its part in the start profile.
  Matrix<double> modes_;
  /// The norms of those parts.
  Vector<double> shares_;
  double growth_rate_;
  /// The last row of the defect E, on the modes.
  Vector<double> leading_row_;
  /// Its other rows, on top of the matrix that F multiplies, with the norms of F's columns.
  Matrix<double> minor_rows_;
};

} // namespace resolvent
