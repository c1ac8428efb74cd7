#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// The number that each quadrilateral or hexahedron of a file has in the keys of a checkpoint. It
/// is that of its tree under deal.II 9.4, and is worked out here because deal.II does not promise
/// to keep it. Neighbours are gathered into clusters, and those into larger ones, until none is
/// left.
std::vector<int> numbers_by_clusters(const std::vector<Element> &cells);

} // namespace resolvent
