#pragma once

#include "expressions/expression.h"
#include "expressions/formula.h"

namespace resolvent {

/// v and u_imag are two names of a formula's last variable.
constexpr std::array<const char *, 7> variable_names{"x", "y", "z", "t", "u", "v", "u_imag"};

/// Whether a constant or a table may be called so.
bool is_free_name(const std::string &name);
bool is_function(const std::string &name);

/// Reads an expression that may use the first `variables` of the names, or throws an InputError.
Formula parse_formula(const Setting &setting, const Constants &constants, int variables);

} // namespace resolvent
