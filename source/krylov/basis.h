#pragma once

#include "krylov/column_store.h"
#include "krylov/operator.h"

namespace resolvent {

enum class KrylovSpace { resolvent, polynomial };

/// Arnoldi's method for span{v, R v, R² v, ...} with R = (I - Z)⁻¹ and Z = hA, after Grimm and
/// Göckler, "Automatic smoothness detection of the resolvent Krylov subspace method for the
/// approximation of C0-semigroups". With h = τ/γ, R is γ (γ - τA)⁻¹. At dimension n,
///
///     V* B V = I,    R V = V₊ H + F,    L = V* B Z V,
///
/// where V₊ has one more column than V, and F is what the solves and rounding leave.
/// KrylovSpace::polynomial has Z in place of R.
template <typename Scalar>
class Basis {
public:
  /// Starts at dimension 0. Collective.
  Basis(Operator<Scalar> &op, KrylovSpace space, double h, In<Scalar> start);

  /// Adds a dimension, by one solve to the given relative accuracy. Collective.
  void extend(double accuracy);

  Index dimension() const { return hessenberg_.cols(); }
  /// No direction is left to add.
  bool exhausted() const { return exhausted_; }
  KrylovSpace space() const { return space_; }
  Structure structure() const { return op_.structure(); }
  double h() const { return h_; }
  double start_norm() const { return start_norm_; }

  /// H
  const Matrix<Scalar> &hessenberg() const { return hessenberg_; }
  /// L
  const Matrix<Scalar> &projection() const { return projection_; }
  /// Bounds on the norms of the columns of F.
  const Vector<double> &column_errors() const { return column_errors_; }
  const ColumnStore<Scalar> &vectors() const { return vectors_; }

  /// What NullModes::remove took from the start vector.
  const Vector<Scalar> &start_null_part() const { return start_null_part_; }
  /// h times Operator::drift of each column of V.
  const Matrix<Scalar> &drifts() const { return drifts_; }

private:
  bool has_adjoint() const {
    return structure() == Structure::dissipative && op_.adjoint() != nullptr;
  }
  void grow_projection(const Matrix<Scalar> &dots);
  double finish_vector(Out<Scalar> w);

  Operator<Scalar> &op_;
  KrylovSpace space_;
  double h_;
  double start_norm_ = 0;
  long total_size_;
  bool exhausted_ = false;

  ColumnStore<Scalar> vectors_;
  /// B A V, where neither symmetry nor the adjoint gives the rows of L.
  ColumnStore<Scalar> images_;
  /// B v and B A v for the newest vector v, B w for its successor w, and perhaps A* B v.
  Matrix<Scalar> weighted_;

  Matrix<Scalar> hessenberg_;
  Matrix<Scalar> projection_;
  /// V* B V - I, as rounding has left it.
  Matrix<Scalar> overlap_;
  Vector<double> column_errors_;
  Vector<Scalar> start_null_part_;
  Matrix<Scalar> drifts_;
  /// v* B Z u for the newest two vectors, by which the declared structure is checked.
  Scalar subdiagonal_ = 0;
};

} // namespace resolvent
