#pragma once

#include "solvers/null_space.h"

namespace resolvent {

/// Vectors that K would annihilate if nothing held the body.
struct RigidMotions {
  /// A column for each; none if they are unknown.
  Matrix<double> vectors;
  /// The unknowns whose global numbers have the same quotient by this are those of one node.
  int directions = 1;
  /// The unknowns that a spring holds, however weak it is. May be empty.
  Flags sprung = {};

  bool are_known() const { return vectors.cols() > 0; }
};

/// On each connected part, the combinations of the motions that K annihilates, but for so much
/// `rounding` of each row relative to its diagonal. Null if there are none. Collective.
std::shared_ptr<const NullSpace> unresisted_motions(Pencil &pencil, const SparseMatrix &stiffness,
                                                    const RigidMotions &motions, double rounding);

} // namespace resolvent
