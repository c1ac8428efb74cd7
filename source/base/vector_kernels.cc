#include "base/vector_kernels.h"

namespace resolvent {
namespace {

RESOLVENT_VECTORIZED void advance_and_turn(double alpha, double beta, const double *correction,
                                           double *direction, double *solution, Index size) {
#pragma omp simd
  for (Index i = 0; i < size; ++i) {
    solution[i] += alpha * direction[i];
    direction[i] = correction[i] + beta * direction[i];
  }
}

} // namespace

RESOLVENT_VECTORIZED double dot(const double *x, const double *y, Index size) {
  constexpr Index lanes = 16;
  double sums[lanes] = {};
  Index i = 0;
  for (; i + lanes <= size; i += lanes)
#pragma GCC unroll 16
    for (Index k = 0; k < lanes; ++k)
      sums[k] += x[i + k] * y[i + k];
  double sum = 0;
  for (; i < size; ++i)
    sum += x[i] * y[i];
  for (const double part : sums)
    sum += part;
  return sum;
}

double dot(In<double> x, In<double> y) {
  return sum_over_blocks(x.size(), vector_block, [&](Index first, Index length) {
    return dot(x.data() + first, y.data() + first, length);
  });
}

void advance_and_turn(double alpha, double beta, In<double> z, Out<double> p, Out<double> x) {
  for_blocks(z.size(), vector_block, [&](Index first, Index length) {
    advance_and_turn(alpha, beta, z.data() + first, p.data() + first, x.data() + first, length);
  });
}

} // namespace resolvent
