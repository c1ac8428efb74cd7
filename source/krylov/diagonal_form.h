#pragma once

#include "krylov/basis.h"
#include "krylov/ritz_modes.h"

#include <optional>

namespace resolvent {

/// The start of a basis as a sum of Ritz vectors.
struct DiagonalForm {
  RitzModes modes;
  /// The Ritz vectors in the basis.
  Matrix<Complex> coordinates;
  /// How far their sum is from the start.
  double start_error = 0;
  /// That of the projection.
  double growth_rate = 0;
};

/// Nothing if the Ritz vectors cancel so heavily that rounding would count beside `tolerance`.
template <typename Scalar>
std::optional<DiagonalForm> diagonalize(const Basis<Scalar> &basis, double tolerance);

} // namespace resolvent
