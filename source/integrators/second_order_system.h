#pragma once

#include "krylov/types.h"

namespace resolvent {

/// An operator on states (u, v) with u' = v, which leapfrog advances in turns.
class SecondOrderSystem {
public:
  virtual ~SecondOrderSystem() = default;
  /// v += step·u'' for an undamped system and an optional weighted load. Collective.
  virtual void kick(In<double> u, const Vector<double> *weighted_load, double step, double accuracy,
                    Out<double> v) = 0;
};

} // namespace resolvent
