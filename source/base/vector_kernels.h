#pragma once

#include "base/threads.h"

/// Compiles a loop for several instruction sets, of which the loader picks the best that the
/// processor has.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define RESOLVENT_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define RESOLVENT_VECTORIZED
#endif
/// Marks a part of such a loop, which so gets its instruction sets.
#define RESOLVENT_INLINE __attribute__((always_inline)) inline

namespace resolvent {

/// This rank's part of a dot product.
double dot(In<double> x, In<double> y);
/// This one stays on the calling thread, for the body of a loop over blocks.
double dot(const double *x, const double *y, Index size);

/// x += α p and then p = z + β p, in one sweep.
void advance_and_turn(double alpha, double beta, In<double> z, Out<double> p, Out<double> x);

} // namespace resolvent
