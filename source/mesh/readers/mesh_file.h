#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// The first rank reads the file, and all get its bytes. `what` names it in messages. Collective.
std::string share_file(const Communicator &communicator, const Setting &path,
                       const std::string &what);

/// `read` gives the bytes of the file and of those that it includes. Collective.
CoarseMesh read_mesh(const Communicator &communicator, const Setting &path, const FileReader &read);

} // namespace resolvent
