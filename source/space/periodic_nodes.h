#pragma once

#include "mesh/periodicity.h"
#include "space/node_layout.h"

namespace resolvent {

/// For each node, a positive number if one of this rank's faces in the regions has it.
using BoundaryMarks = std::function<Vector<double>(const std::vector<bool> &regions)>;

/// Constrains the nodes of periodic boundaries to their partners, which join the layout if another
/// rank has them. deal.II's own constraints take no simplices, and no ranks that lack the partner
/// as a ghost. Every rank sees all periodic nodes for a moment. Collective.
void join_periodic_nodes(const Communicator &communicator, const std::vector<PeriodicPair> &pairs,
                         const BoundaryMarks &marks, NodeLayout &layout);

} // namespace resolvent
