#pragma once

#include "krylov/operator.h"

namespace resolvent {

/// y <- H_(n,q) y = Σ_(k=q)^(2q-1) h_k (I - τA/√n)^(-k) y, Grimm and Göckler's smoothing operator.
/// Returns a bound on the error that the solves leave. Collective.
template <typename Scalar>
double apply_smoothing(Operator<Scalar> &op, int n, int q, double tau, double accuracy,
                       Vector<Scalar> &y);

} // namespace resolvent
