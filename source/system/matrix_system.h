#pragma once

#include "input/matrix_market.h"
#include "space/space.h"

namespace resolvent {

/// A Matrix Market file, and the parameter that names it.
struct NamedMatrix {
  Setting path;
  MarketMatrix matrix;
};

struct MatrixSet {
  /// The identity if absent.
  std::optional<NamedMatrix> mass;
  NamedMatrix stiffness;
  double stiffness_factor = 1;
  std::optional<NamedMatrix> damping;
  bool allow_growth = false;
};

/// Matrices from another code. Each row is a node with its number, from 1, as coordinate x, and the
/// ranks take consecutive rows. Collective.
std::unique_ptr<Discretization> make_matrix_problem(const Communicator &communicator,
                                                    const Model &model, const MatrixSet &matrices);

/// This rank's rows of the vectors in a file, for such a problem with `rows` rows. Only a load may
/// have several.
Matrix<Complex> own_rows(const Communicator &communicator, const NamedMatrix &vectors, long rows,
                         bool is_load);

} // namespace resolvent
