#pragma once

#include "space/space.h"

namespace resolvent {

/// Trigonometric interpolation on a periodic box. The unknowns are the coefficients in the real
/// basis cos + sin, so M = ρ I and the norm is the root mean square. Collective.
std::unique_ptr<Discretization> make_fourier(const Communicator &communicator, const Model &model,
                                             const Box &box);

} // namespace resolvent
