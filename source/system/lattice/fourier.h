#pragma once

#include "system/system.h"

namespace resolvent {

/// The spectral method on a FourierSpace. Its M is ρ I, so the norm is the root mean square.
/// Collective.
std::unique_ptr<System> make_fourier(const Communicator &communicator, const Model &model,
                                     const Box &box);

} // namespace resolvent
