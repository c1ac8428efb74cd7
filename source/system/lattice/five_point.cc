#include "system/lattice/five_point.h"

#include "base/huge_pages.h"
#include "base/vector_kernels.h"

#include <array>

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

/// Half of what the row after row i will read for the first time. It is fetched meanwhile, or
/// memory would lie idle while the cached rows are worked on.
struct Coming {
  Coming(const FramedGrid &b, const FramedGrid &x, Index i, int parity)
      : of_b(b.row(std::min(i + 1, x.side()), parity)),
        of_x(x.row(std::min(i + 2, x.side()), parity)) {}
  const float *of_b;
  const float *of_x;
};

/// result = of_b·b + of_neighbours·(the four neighbours) + of_centre·x, at one parity of row i.
template <bool with_centre>
RESOLVENT_INLINE void combine(const FramedGrid &b, const FramedGrid &x, Index i, int parity,
                              float of_b, float of_neighbours, float of_centre, float *result,
                              const Coming &coming) {
  constexpr Index line = 16;
  const float *source = b.row(i, parity);
  const float *centre = x.row(i, parity);
  const float *above = x.row(i - 1, parity);
  const float *below = x.row(i + 1, parity);
  const float *right = x.row(i, 1 - parity) + parity;
  const auto update = [&](Index first, Index length) __attribute__((always_inline)) {
#pragma omp simd
    for (Index k = first; k < first + length; ++k) {
      const float sum =
          of_b * source[k] + of_neighbours * ((right[k - 1] + right[k]) + (above[k] + below[k]));
      result[k] = with_centre ? sum + of_centre * centre[k] : sum;
    }
  };
  const Index end = (x.side() - parity) / 2 + 1;
  Index first = 1 - parity;
  for (; first + line <= end; first += line) {
    __builtin_prefetch(coming.of_b + first);
    __builtin_prefetch(coming.of_x + first);
    update(first, line);
  }
  update(first, end - first);
}

/// Between a row in the order of its columns, from column 1 on, and its two halves.
template <typename From>
RESOLVENT_INLINE void split_row(const From *line, From factor, Index i, FramedGrid &grid) {
  float *even = grid.row(i, 0) + 1;
  float *odd = grid.row(i, 1);
  const Index pairs = grid.side() / 2;
#pragma omp simd
  for (Index k = 0; k < pairs; ++k) {
    odd[k] = static_cast<float>(factor * line[2 * k]);
    even[k] = static_cast<float>(factor * line[2 * k + 1]);
  }
  if (grid.side() % 2 == 1)
    odd[pairs] = static_cast<float>(factor * line[2 * pairs]);
}

template <typename To>
RESOLVENT_INLINE void join_row(const FramedGrid &grid, Index i, To factor, To *line) {
  const float *even = grid.row(i, 0) + 1;
  const float *odd = grid.row(i, 1);
  const Index pairs = grid.side() / 2;
#pragma omp simd
  for (Index k = 0; k < pairs; ++k) {
    line[2 * k] = factor * odd[k];
    line[2 * k + 1] = factor * even[k];
  }
  if (grid.side() % 2 == 1)
    line[2 * pairs] = factor * odd[pairs];
}

} // namespace

void FivePointStencil::apply(In<double> x, Out<double> y) const {
  apply(x, store_into<double>(y));
}

void FivePointStencil::apply(In<double> x, const RowSink<double> &sink) const {
  const Vector<double> zeros = Vector<double>::Zero(side);
  for_blocks(x.size() > 0 ? side : 0, 1 + 2 * vector_block / (side + 1),
             [&](Index first, Index rows) {
               Vector<double> result(side);
               for (Index i = first; i < first + rows; ++i) {
                 const double *row = x.data() + i * side;
                 apply_to_row(*this, i > 0 ? row - side : zeros.data(), row,
                              i + 1 < side ? row + side : zeros.data(), result.data());
                 sink(i * side, result);
               }
             });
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

Vector<double> FivePointStencil::row_sums() const {
  const auto walls = [&](Index k) { return (k == 0 ? 1 : 0) + (k + 1 == side ? 1 : 0); };
  return Vector<double>::NullaryExpr(
      side * side, [&](Index k) { return mass + stiffness * (walls(k / side) + walls(k % side)); });
}

FramedGrid::FramedGrid(Index side)
    : side_(side), half_(side / 2 + 2), values_(2 * half_ * (side + 2)) {
  prefer_huge_pages(values_);
  values_.setZero();
}

RESOLVENT_VECTORIZED void FramedGrid::store(In<double> values, double factor) {
  for (Index i = 0; i < side_; ++i)
    split_row(values.data() + i * side_, factor, i + 1, *this);
}

RESOLVENT_VECTORIZED void FramedGrid::load(double factor, Out<double> values) const {
  for (Index i = 0; i < side_; ++i)
    join_row(*this, i + 1, factor, values.data() + i * side_);
}

RESOLVENT_VECTORIZED void smooth(const FivePointStencil &stencil, const FramedGrid &b, int sweeps,
                                 int first_colour, bool from_zero, FramedGrid &x) {
  const auto side = static_cast<int>(stencil.side);
  const double centre = stencil.mass + 4 * stencil.stiffness;
  for (int front = 0; front < side + 2 * sweeps; ++front) {
    if (from_zero && front < side)
      x.clear_row(front + 1);
    for (int pass = 0; pass < 2 * sweeps; ++pass)
      if (const int i = front - pass, parity = (front + first_colour) % 2; i >= 1 && i <= side)
        combine<false>(b, x, i, parity, static_cast<float>(1 / centre),
                       static_cast<float>(stencil.stiffness / centre), 0, x.row(i, parity),
                       {b, x, front, pass / sweeps});
  }
}

RESOLVENT_VECTORIZED void restrict_residual(const FivePointStencil &stencil, const FramedGrid &b,
                                            const FramedGrid &x, FramedGrid &coarse) {
  const Index side = coarse.side();
  std::vector<float> even(side + 2);
  std::vector<float> odd(side + 2);
  // Three rows of the residual, each restricted along itself.
  std::array<std::vector<float>, 3> lines{even, even, even};
  for (Index i = 1; i <= stencil.side; ++i) {
    for (const int parity : {0, 1})
      combine<true>(b, x, i, parity, 1, static_cast<float>(stencil.stiffness),
                    static_cast<float>(-stencil.mass - 4 * stencil.stiffness),
                    parity == 0 ? even.data() : odd.data(), {b, x, i, parity});
    float *newest = lines[i % 3].data();
#pragma omp simd
    for (Index k = 0; k < side; ++k)
      newest[k] = even[k + 1] + 0.5F * (odd[k] + odd[k + 1]);
    if (i == 1 || i % 2 == 0)
      continue;
    float *middle = lines[(i - 1) % 3].data();
    const float *oldest = lines[(i - 2) % 3].data();
#pragma omp simd
    for (Index k = 0; k < side; ++k)
      middle[k] += 0.5F * (oldest[k] + newest[k]);
    split_row(middle, 1.0F, i / 2, coarse);
  }
}

RESOLVENT_VECTORIZED void add_interpolated(const FramedGrid &coarse, FramedGrid &x) {
  const Index side = coarse.side();
  std::array<std::vector<float>, 2> halves{std::vector<float>(side + 2),
                                           std::vector<float>(side + 2)};
  for (Index i = 1; i <= x.side(); ++i) {
    if (const Index next = (i + 1) / 2; i % 2 == 1)
      join_row(coarse, next, 0.5F, halves[next % 2].data() + 1);
    const float *above = halves[i / 2 % 2].data();
    const float *below = halves[(i + 1) / 2 % 2].data();
    float *even = x.row(i, 0);
    float *odd = x.row(i, 1);
#pragma omp simd
    for (Index k = 0; k <= side; ++k) {
      even[k] += above[k] + below[k];
      odd[k] += 0.5F * ((above[k] + below[k]) + (above[k + 1] + below[k + 1]));
    }
  }
}

} // namespace resolvent
