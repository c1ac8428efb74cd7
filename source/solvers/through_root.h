#pragma once

#include "solvers/exchange.h"
#include "solvers/pencil.h"

namespace resolvent {

/// Turns a solver on the first rank, which holds all of `root`, into one for distributed vectors.
/// Collective.
template <typename Scalar>
LinearMap<Scalar> through_root(const Distribution &owned, const Distribution &root,
                               const LinearMap<Scalar> &solve) {
  if (owned.communicator().size() == 1)
    return solve;
  return [solve, exchange = Exchange(owned, root.numbers())](In<Scalar> b, Out<Scalar> x) {
    const Vector<Scalar> whole = exchange.to_copies(b.data());
    Vector<Scalar> solution(whole.size());
    if (whole.size() > 0)
      solve(whole, solution);
    x.real() = exchange.sum_to_owners(solution.real());
    if constexpr (is_complex<Scalar>)
      x.imag() = exchange.sum_to_owners(solution.imag());
  };
}

} // namespace resolvent
