#pragma once

#include "krylov/contour.h"
#include "krylov/field_basis.h"

namespace resolvent {

/// A start u/h = `displacement`·w, u' = `velocity`·w for one field w.
struct Proportion {
  double displacement;
  double velocity;
};

/// The factors of w in u/h and u', with a row for each frequency and a column for each time.
struct Motion {
  Motion(const Response &response, const Proportion &start, const Vector<double> &frequencies,
         const Times &times);

  Matrix<Complex> response;
  Matrix<double> displacement;
  Matrix<double> velocity;
};

/// The wave equation projected onto a FieldBasis, solved mode by mode, and its error bound.
/// docs/method.md derives it. The start field has the norm 1, and frequencies and times are in
/// units of h. Only small matrices enter, so nothing here communicates.
class ModalProblem {
public:
  /// For times in [earliest, horizon]. Throws if a mode would grow.
  ModalProblem(const FieldBasis &basis, const Response &response, const Proportion &start,
               double earliest, double horizon);

  const Vector<double> &frequencies() const { return frequencies_; }
  /// From the amounts of the modes, as a Motion has them, to coordinates in the basis.
  const Matrix<double> &to_coordinates() const { return modes_; }
  /// The energy norm of each mode (row) in a motion at these frequencies.
  Matrix<double> amplitudes(const Motion &motion) const;

  Vector<double> truncation(const Times &times) const;
  double inexactness(double time) const;

private:
  Matrix<double> heights(const Matrix<double> &at_one, const Matrix<double> &of_displacement,
                         const Matrix<double> &of_velocity, const Motion &sampled, Index column,
                         double time) const;

  Response response_;
  Proportion start_;
  Vector<double> frequencies_;
  /// The eigenvectors, each scaled to its part in the start field.
  Matrix<double> modes_;
  /// The norms of those parts.
  Vector<double> shares_;
  Contour contour_;
  /// 1 / (y - y_k) for the eigenvalue y of Y at each point (row), and each mode k.
  Matrix<double> inverse_gaps_;
  /// The last row of the defect E, on the modes.
  Vector<double> leading_row_;
  /// Its other rows, on top of the matrix that F multiplies, with the norms of F's columns.
  Matrix<double> minor_rows_;
};

} // namespace resolvent
