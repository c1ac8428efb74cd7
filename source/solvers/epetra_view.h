#pragma once

#include <Epetra_BlockMap.h>
#include <Epetra_Vector.h>

namespace resolvent {

/// Epetra has no read-only view, and refuses a null pointer even on a rank without entries.
inline Epetra_Vector epetra_view(const Epetra_BlockMap &map, const double *values) {
  static double unused = 0;
  return {View, map, values == nullptr ? &unused : const_cast<double *>(values)};
}

} // namespace resolvent
