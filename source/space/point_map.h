#pragma once

#include "space/element_space.h"

namespace resolvent {

/// Keeps the values that ElementSpace hands to a visitor, for repeated integration over the body.
Quadrature record_quadrature(Index nodes, Geometry geometry,
                             const std::function<void(const ElementSpace::Visitor &)> &for_each);

} // namespace resolvent
