#pragma once

#include "solvers/sparse_matrix.h"

#include <optional>

namespace resolvent {

/// What products such as T* K T, or a static condensation, leave where their terms cancel.
constexpr double cancellation_noise = 1e-12;

/// The relative error of numbers that were saved with 6 to 12 digits or in single precision, as the
/// longest of a sample shows. Numbers that are all shorter count as exact, and they and longer ones
/// get `cancellation_noise`. Collective.
double rounding_of(const Communicator &communicator, In<double> values);

/// The mean of a matrix and its transpose.
struct Symmetrized {
  SparseMatrix matrix;
  /// The largest sum over a row of |change_ij| / sqrt(weight_i weight_j).
  double change = 0;
  /// Whether double precision explains all changes.
  bool within_assembly_rounding = true;
};

/// Nothing if any two mirrored entries differ by more than their own rounding, and than the noise
/// that cancellation leaves in the smaller of their rows. The weights are positive. Collective.
std::optional<Symmetrized> symmetrize(const SparseMatrix &matrix, double rounding,
                                      In<double> weights);

} // namespace resolvent
