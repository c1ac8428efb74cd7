#pragma once

#include "expressions/formula.h"

namespace resolvent {

/// The arguments of a formula at consecutive points.
struct FormulaBatch {
  std::size_t size;
  const std::array<double, 3> *points;
  double time;
  const double *u;
  /// May be null for zeros.
  const double *second;
};

/// The same values as those of single calls, several times as fast, and safe on threads.
void evaluate(const Formula &formula, const FormulaBatch &batch, double *results);

} // namespace resolvent
