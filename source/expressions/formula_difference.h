#pragma once

#include "expressions/formula.h"

namespace resolvent {

/// `first` - factor·`second`, where a null `first` is zero. The constant terms of both are added up
/// first, so that (293 + sin t) - 293 keeps all digits of sin t.
Formula difference_of(const Formula *first, double factor, const Formula &second);

} // namespace resolvent
