#include "solvers/vector_kernels.h"

namespace resolvent {

RESOLVENT_VECTORIZED double dot(In<double> x, In<double> y) {
  const double *a = x.data();
  const double *b = y.data();
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (Index i = 0; i < x.size(); ++i)
    sum += a[i] * b[i];
  return sum;
}

RESOLVENT_VECTORIZED void advance_and_turn(double alpha, double beta, In<double> z, Out<double> p,
                                           Out<double> x) {
  const double *correction = z.data();
  double *direction = p.data();
  double *solution = x.data();
#pragma omp simd
  for (Index i = 0; i < z.size(); ++i) {
    solution[i] += alpha * direction[i];
    direction[i] = correction[i] + beta * direction[i];
  }
}

} // namespace resolvent
