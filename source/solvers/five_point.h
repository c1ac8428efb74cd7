#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// mass·u - stiffness·(sum of the four neighbours - 4u) on a square of points, with zeros around.
struct FivePointStencil {
  Index side;
  double mass;
  double stiffness;

  void apply(In<double> x, Out<double> y) const;
  LocalMatrix assembled() const;
};

/// Single-precision values on a square of points, inside a frame of zeros.
class FramedGrid {
public:
  explicit FramedGrid(Index side);
  Index side() const { return side_; }
  /// Rows and columns 1 to side() are inside the frame.
  float *row(Index i) { return values_.data() + i * (side_ + 2); }
  const float *row(Index i) const { return values_.data() + i * (side_ + 2); }

private:
  Index side_;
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
