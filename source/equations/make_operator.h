#pragma once

#include "equations/heat.h"
#include "equations/schroedinger.h"
#include "equations/time_structure.h"
#include "equations/wave.h"

#include <resolvent/equations/equation.h>

namespace resolvent {

/// The operator keeps a reference to the pencil. Collective.
template <typename Scalar>
std::unique_ptr<Operator<Scalar>> make_operator(Equation equation, Pencil &pencil) {
  if (is_complex<Scalar> != (equation == Equation::schroedinger))
    throw Failure(Status::invalid_argument,
                  "the Schrödinger equation takes complex vectors, and the others real ones");
  if constexpr (is_complex<Scalar>)
    return std::make_unique<SchroedingerOperator>(pencil);
  else if (equation == Equation::wave)
    return std::make_unique<WaveOperator>(pencil);
  else
    return std::make_unique<HeatOperator>(pencil);
}

} // namespace resolvent
