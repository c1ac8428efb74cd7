#pragma once

#include "equations/damping_model.h"
#include "krylov/column_store.h"
#include "solvers/shifted_solver.h"

namespace resolvent {

/// S = K + sM, with the one solver that serves all frequencies.
struct ShiftedStiffness {
  Pencil &pencil;
  double shift;
  DampingModel damping;
  /// x = S⁻¹ b. Returns a bound on the error in the norm of S.
  std::function<double(In<double> b, Out<double> x)> solve;
};

/// The resolvent Krylov space of some loads, in the inner product of S. The columns of W are
/// orthonormal, and so are those of V = W C, which span the space in which solutions are sought:
///
///     S⁻¹ B = W G + errors,    S⁻¹ M V = W H + errors,    S⁻¹ D V = W J + errors.
///
/// So W holds every residual, whose norm is that of a small vector. Proportional damping has no J.
/// With one load and without J this is Lanczos's method, and W has one more column than V.
class HarmonicBasis {
public:
  /// The coordinates of some vectors in W, and bounds on the norms of what they leave out.
  struct Images {
    Matrix<double> coordinates;
    Vector<double> errors;
  };

  /// Starts with an empty V, and a solve for each load that is not zero. Collective.
  HarmonicBasis(const ShiftedStiffness &system, const Matrix<double> &loads);

  /// Adds to V what a combination of the columns of W has outside it, or else any such direction.
  /// Collective.
  void extend(const Vector<double> &direction);

  Index dimension() const { return space_.cols(); }
  bool exhausted() const { return dimension() == vectors_.columns(); }
  /// W
  const ColumnStore<double> &vectors() const { return vectors_; }
  /// C
  const Matrix<double> &space() const { return space_; }
  /// G, H and J. With proportional damping, the errors of J tell how far D is from it.
  const Images &of_loads() const { return of_loads_; }
  const Images &of_mass() const { return of_mass_; }
  const Images &of_damping() const { return of_damping_; }
  /// V* M V and V* D V.
  const Matrix<double> &projected_mass() const { return projected_mass_; }
  const Matrix<double> &projected_damping() const { return projected_damping_; }

private:
  /// Appends S⁻¹ b to the images, and what is new in it to W.
  void add_image(In<double> b, Images &images);
  void add_damping_image(In<double> v, In<double> of_mass);
  void project_newest(const Images &images, Matrix<double> &projection) const;

  const ShiftedStiffness &system_;
  long total_size_;
  ColumnStore<double> vectors_;
  Matrix<double> space_;
  Images of_loads_;
  Images of_mass_;
  Images of_damping_;
  Matrix<double> projected_mass_;
  Matrix<double> projected_damping_;
};

/// The factor within which a mass matrix is of its diagonal, up to tricubic cells.
constexpr double spread_of_mass = 16;

} // namespace resolvent
