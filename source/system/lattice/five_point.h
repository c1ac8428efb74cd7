#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// mass·u - stiffness·(sum of the four neighbours - 4u) on a square of points, with zeros around.
struct FivePointStencil {
  Index side;
  double mass;
  double stiffness;

  void apply(In<double> x, Out<double> y) const;
  void apply(In<double> x, const RowSink<double> &sink) const;
  LocalMatrix assembled() const;
  Vector<double> row_sums() const;
};

/// Single-precision values on a square of points, inside a frame of zeros. A row holds its even
/// columns and then its odd ones, so that the points of one colour lie side by side.
class FramedGrid {
public:
  explicit FramedGrid(Index side);
  Index side() const { return side_; }
  /// Entry k is column 2k + parity. Rows and columns 1 to side() are inside the frame.
  float *row(Index i, int parity) { return values_.data() + (2 * i + parity) * half_; }
  const float *row(Index i, int parity) const { return values_.data() + (2 * i + parity) * half_; }
  void clear_row(Index i) { values_.segment(2 * i * half_, 2 * half_).setZero(); }

  /// Takes factor·values, given row by row without the frame.
  void store(In<double> values, double factor);
  void load(double factor, Out<double> values) const;

private:
  Index side_;
  Index half_;
  Vector<float> values_;
};

/// Red-black Gauss-Seidel sweeps that follow each other down the rows, so that x and b pass through
/// the cache once. `first_colour` is 0 or 1. With `from_zero`, x is taken to be zero.
void smooth(const FivePointStencil &stencil, const FramedGrid &b, int sweeps, int first_colour,
            bool from_zero, FramedGrid &x);
/// The transpose of bilinear interpolation, applied to b - S x.
void restrict_residual(const FivePointStencil &stencil, const FramedGrid &b, const FramedGrid &x,
                       FramedGrid &coarse);
void add_interpolated(const FramedGrid &coarse, FramedGrid &x);

} // namespace resolvent
