#pragma once

#include "parameters/parameter_table.h"
#include "problem/parameters.h"

namespace resolvent {

/// Every parameter, once. The reference in docs/parameters.md is generated from this.
ParameterTable declare_parameters(Parameters &parameters);

} // namespace resolvent
