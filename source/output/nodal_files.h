#pragma once

#include "output/folder.h"
#include "output/vtu.h"

namespace resolvent {

/// A row for each node, with 17 digits. Without a geometry the row number stands for x. Collective.
void write_nodal_csv(const Folder &folder, const std::string &name, const Space &space,
                     const NodalFields &fields);
/// A Matrix Market array with a column for each field. Collective.
void write_nodal_matrix(const Folder &folder, const std::string &name, const NodalFields &fields,
                        double time);

} // namespace resolvent
