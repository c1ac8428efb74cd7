#pragma once

#include "base/threads.h"
#include "krylov/operator.h"

namespace resolvent {

/// The norm of x with scrambled signs. The rounding of x's entries is relative to this, which in an
/// energy norm may be far more than the norm of x. Collective.
template <typename Scalar>
double scrambled_norm(Operator<Scalar> &op, In<Scalar> x) {
  // Multiples of the golden ratio have no period that a mesh could share.
  constexpr std::uint32_t golden = 2654435769U;
  Vector<Scalar> scrambled(x.size());
  for_blocks(x.size(), vector_block, [&](Index first, Index length) {
    for (Index i = first; i < first + length; ++i)
      scrambled[i] = (static_cast<std::uint32_t>(i) * golden >> 31) != 0 ? x[i] : -x[i];
  });
  return op.norm(scrambled);
}

} // namespace resolvent
