#pragma once

#include "mesh/raw_mesh.h"

namespace resolvent {

/// Recursive bisection along the longest side, so that any stretch of cells is a compact patch.
/// The keys in checkpoints count on this order, and on that of the corners.
void order_by_position(const std::vector<Point> &vertices, std::vector<Element> &cells);

} // namespace resolvent
