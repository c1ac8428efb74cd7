#pragma once

#include "system/element_system.h"

namespace resolvent {

/// This rank's part of the inflow through each boundary region, as linear functions of values at
/// the nodes, with a row for each direction. On a Dirichlet boundary the inflow is what the
/// equations of its nodes lack, so that all inflows together balance the sources and the storage.
struct FluxRows {
  LocalMatrix of_value;
  LocalMatrix of_velocity;
  /// This takes the highest derivative in time.
  LocalMatrix of_rate;
  /// This takes all loads together, and is to be subtracted.
  LocalMatrix of_load;
  /// These two have a row for each direction, and give what the terms in the volume absorb.
  LocalMatrix absorbed_of_value;
  LocalMatrix absorbed_of_velocity;
};

/// Nothing communicates.
FluxRows make_flux_rows(const ElementSystem &system);

} // namespace resolvent
