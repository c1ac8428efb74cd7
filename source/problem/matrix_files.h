#pragma once

#include "base/types.h"
#include "input/input_error.h"
#include "input/matrix_market.h"

#include <optional>

namespace resolvent {

/// A Matrix Market file, and the parameter that names it.
struct NamedMatrix {
  Setting path;
  MarketMatrix matrix;
};

struct MatrixSet {
  /// Without a file, M is the identity.
  std::optional<NamedMatrix> mass;
  NamedMatrix stiffness;
  std::optional<NamedMatrix> damping;
};

/// Refuses matrices that are not square, or not of one size.
void check_shapes(const MatrixSet &matrices);

/// This rank's rows of the vectors in a file, for matrices with `rows` rows. Only a load may
/// have several.
Matrix<Complex> own_rows(const Communicator &communicator, const NamedMatrix &vectors, long rows,
                         bool is_load);

} // namespace resolvent
