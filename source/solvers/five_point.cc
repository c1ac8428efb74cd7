#include "solvers/five_point.h"

#include "krylov/huge_pages.h"
#include "solvers/vector_kernels.h"

namespace resolvent {
namespace {

RESOLVENT_VECTORIZED void apply_to_row(const FivePointStencil &stencil, const double *above,
                                       const double *row, const double *below, double *result) {
  const Index last = stencil.side - 1;
  const double mass = stencil.mass;
  const double stiffness = stencil.stiffness;
  // Differences of neighbours are exact for smooth data, where 4u - Σ would lose its digits.
  const auto at = [&](Index j, double left, double right) {
    const double u = row[j];
    return mass * u + stiffness * (((u - left) + (u - right)) + ((u - above[j]) + (u - below[j])));
  };
  result[0] = at(0, 0, last > 0 ? row[1] : 0);
#pragma omp simd
  for (Index j = 1; j < last; ++j)
    result[j] = at(j, row[j - 1], row[j + 1]);
  if (last > 0)
    result[last] = at(last, row[last - 1], 0);
}

/// Relaxes a whole row and keeps every second value, which vectorises where a stride would not.
RESOLVENT_VECTORIZED void relax_row(int side, float of_b, float of_neighbours, int parity,
                                    const float *b, float *x, float *scratch) {
  const float *above = x - (side + 2);
  const float *below = x + (side + 2);
#pragma omp simd
  for (int j = 1; j <= side; ++j)
    scratch[j] = of_b * b[j] + of_neighbours * ((x[j - 1] + x[j + 1]) + (above[j] + below[j]));
#pragma omp simd
  for (int j = 1; j <= side; ++j) {
    const float relaxed = scratch[j];
    const float kept = x[j];
    x[j] = (j & 1) == parity ? relaxed : kept;
  }
}

RESOLVENT_VECTORIZED void residual_row(Index side, float centre, float neighbour, const float *b,
                                       const float *x, float *result) {
  const float *above = x - (side + 2);
  const float *below = x + (side + 2);
#pragma omp simd
  for (Index j = 1; j <= side; ++j)
    result[j] = b[j] - centre * x[j] + neighbour * ((x[j - 1] + x[j + 1]) + (above[j] + below[j]));
}

} // namespace

void FivePointStencil::apply(In<double> x, Out<double> y) const {
  const Vector<double> zeros = Vector<double>::Zero(side);
  for (Index i = 0; i < side && x.size() > 0; ++i) {
    const double *row = x.data() + i * side;
    apply_to_row(*this, i > 0 ? row - side : zeros.data(), row,
                 i + 1 < side ? row + side : zeros.data(), y.data() + i * side);
  }
}

LocalMatrix FivePointStencil::assembled() const {
  LocalMatrix matrix(side * side, side * side);
  matrix.reserve(5 * side * side);
  for (Index k = 0; k < side * side; ++k) {
    matrix.startVec(k);
    const auto couple = [&](bool inside, Index other) {
      if (inside && stiffness != 0)
        matrix.insertBack(k, other) = -stiffness;
    };
    couple(k >= side, k - side);
    couple(k % side > 0, k - 1);
    matrix.insertBack(k, k) = mass + 4 * stiffness;
    couple(k % side + 1 < side, k + 1);
    couple(k + side < side * side, k + side);
  }
  matrix.finalize();
  return matrix;
}

FramedGrid::FramedGrid(Index side) : side_(side), values_((side + 2) * (side + 2)) {
  prefer_huge_pages(values_);
  values_.setZero();
}

void smooth(const FivePointStencil &stencil, const FramedGrid &b, int sweeps, int first_colour,
            bool from_zero, FramedGrid &x) {
  const auto side = static_cast<int>(stencil.side);
  const double centre = stencil.mass + 4 * stencil.stiffness;
  std::vector<float> scratch(side + 2);
  for (int front = 0; front < side + 2 * sweeps; ++front) {
    if (from_zero && front < side)
      std::fill_n(x.row(front + 1), side + 2, 0.0F);
    for (int pass = 0; pass < 2 * sweeps; ++pass)
      if (const int i = front - pass; i >= 1 && i <= side)
        relax_row(side, static_cast<float>(1 / centre),
                  static_cast<float>(stencil.stiffness / centre), (i + pass + first_colour) & 1,
                  b.row(i), x.row(i), scratch.data());
  }
}

RESOLVENT_VECTORIZED void restrict_residual(const FivePointStencil &stencil, const FramedGrid &b,
                                            const FramedGrid &x, FramedGrid &coarse) {
  const Index side = stencil.side;
  const auto residual = [&](Index i, std::vector<float> &row) {
    residual_row(side, static_cast<float>(stencil.mass + 4 * stencil.stiffness),
                 static_cast<float>(stencil.stiffness), b.row(i), x.row(i), row.data());
  };
  std::vector<float> above(side + 2);
  std::vector<float> middle(side + 2);
  std::vector<float> below(side + 2);
  residual(1, below);
  for (Index i = 1; i <= coarse.side(); ++i) {
    above.swap(below);
    residual(2 * i, middle);
    residual(2 * i + 1, below);
    for (Index j = 1; j <= side; ++j)
      middle[j] += 0.5F * (above[j] + below[j]);
    float *target = coarse.row(i);
    for (Index j = 1; j <= coarse.side(); ++j)
      target[j] = middle[2 * j] + 0.5F * (middle[2 * j - 1] + middle[2 * j + 1]);
  }
}

RESOLVENT_VECTORIZED void add_interpolated(const FramedGrid &coarse, FramedGrid &x) {
  std::vector<float> line(coarse.side() + 2);
  for (Index i = 1; i <= x.side(); ++i) {
    const float *above = coarse.row(i / 2);
    const float *below = coarse.row((i + 1) / 2);
    for (Index j = 1; j <= coarse.side(); ++j)
      line[j] = 0.5F * (above[j] + below[j]);
    float *target = x.row(i);
    for (Index j = 0; j <= coarse.side(); ++j) {
      target[2 * j] += line[j];
      target[2 * j + 1] += 0.5F * (line[j] + line[j + 1]);
    }
  }
}

} // namespace resolvent
