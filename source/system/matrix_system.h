#pragma once

#include "problem/matrix_files.h"
#include "problem/parameters.h"
#include "system/system.h"

namespace resolvent {

/// Makes the system of matrices from another code, on a RowSpace. Collective.
std::unique_ptr<System> make_matrix_system(const Communicator &communicator, const Model &model,
                                           const MatrixSet &matrices,
                                           const Parameters::Matrices &options);

} // namespace resolvent
