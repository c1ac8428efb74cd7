#pragma once

#include "system/solution.h"

namespace resolvent {

// A derived field, such as a stress, jumps between cells. These give it as the mean over the cells
// of one material that meet in a point. All is collective.

/// Gives the components of the solution at the nodes, then its derived fields, and then their
/// magnitudes.
NodalFields result_fields(const Solution &solution);

/// The result has a row for each entry of the field, with this rank's weights of a nodal vector.
LocalMatrix derived_weights(const System &system, const DerivedField &field, const Point &point);

} // namespace resolvent
