#include "equations/time_structure.h"

#include "krylov/response.h"

#include <array>

namespace resolvent {
namespace {

Complex phi(int j, Complex z) {
  std::array<Complex, 16> values;
  phi_functions(z, j + 1, values.data());
  return values[j];
}

} // namespace

const TimeStructure &structure_of(Equation equation) {
  static const TimeStructure wave{2, 1, Norm::energy, "frequency"};
  static const TimeStructure heat{1, 1, Norm::l2, "rate"};
  static const TimeStructure schroedinger{1, {0, 1}, Norm::l2, "energy"};
  return equation == Equation::wave ? wave : equation == Equation::heat ? heat : schroedinger;
}

StiffnessNeeds needs_of(Equation equation) {
  return {structure_of(equation).oscillates(), structure_of(equation).has_velocity()};
}

Components TimeStructure::as_forcing(const Vector<double> &load, Complex factor) const {
  if (has_velocity())
    return {0 * load, factor.real() * load};
  if (is_complex())
    return {factor.real() * load, factor.imag() * load};
  return {factor.real() * load};
}

void TimeStructure::advance_mode(double eigenvalue, int j, double time, Index k,
                                 Components &y) const {
  if (has_velocity()) {
    // The complex step gives the limit for the frequency 0 too.
    const double frequency = std::max(std::sqrt(eigenvalue), 1e-30 / time);
    const Complex turn = phi(j, {0, time * frequency});
    const double u = y[0][k];
    y[0][k] = turn.real() * u + turn.imag() / frequency * y[1][k];
    y[1][k] = turn.real() * y[1][k] - turn.imag() * frequency * u;
    return;
  }
  const Complex value =
      phi(j, -time * eigenvalue * factor) * Complex(y[0][k], is_complex() ? y[1][k] : 0);
  y[0][k] = value.real();
  if (is_complex())
    y[1][k] = value.imag();
}

} // namespace resolvent
