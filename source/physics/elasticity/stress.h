#pragma once

#include "physics/form.h"

namespace resolvent {

/// Makes the field of the form's flux, with von Mises's stress as its magnitude. The entries are
/// xx, yy, zz, xy, and in 3D yz and xz.
DerivedField stress_field(const Form &form, int dimension);

} // namespace resolvent
