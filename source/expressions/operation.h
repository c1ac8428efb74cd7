#pragma once

#include <cmath>
#include <cstdint>

namespace resolvent {

/// All that a formula is made of, in the order of the number of operands.
enum class Operation : std::uint8_t {
  // clang-format off
  constant, variable,
  negate, square, cube, fourth_power, sqrt, exp, log, log2, log10,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, erf, erfc, gamma, ricker,
  abs, sign, floor, ceil, round, rint,
  add, subtract, multiply, divide, power, atan2, mod, min, max,
  bessel_j, bessel_y, bessel_i, bessel_k,
  less, less_equal, equal, unequal, both, either,
  select, table
  // clang-format on
};

constexpr int operand_count(Operation operation) {
  if (operation < Operation::negate)
    return 0;
  return operation < Operation::add ? 1 : operation < Operation::select ? 2 : 3;
}

/// Exact, and with the sign of y.
inline double modulo(double x, double y) {
  const double rest = std::fmod(x, y);
  return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest;
}

double bessel(Operation operation, double order, double x);

/// The result in IEEE arithmetic. Operands that the operation does not take are ignored. A table
/// is looked up by its node.
[[gnu::always_inline]] inline double perform(Operation operation, double a, double b = 0,
                                             double c = 0) {
  // The wider type rounds small powers as well as pow() does, in a fraction of its time.
  using Wide = long double;
  // clang-format off
  switch (operation) {
  case Operation::constant:
  case Operation::table:
  case Operation::variable:     return a;
  case Operation::negate:       return -a;
  case Operation::square:       return a * a;
  case Operation::cube:         return static_cast<double>(Wide{a} * a * a);
  case Operation::fourth_power: return static_cast<double>((Wide{a} * a) * (Wide{a} * a));
  case Operation::sqrt:         return std::sqrt(a);
  case Operation::exp:          return std::exp(a);
  case Operation::log:          return std::log(a);
  case Operation::log2:         return std::log2(a);
  case Operation::log10:        return std::log10(a);
  case Operation::sin:          return std::sin(a);
  case Operation::cos:          return std::cos(a);
  case Operation::tan:          return std::tan(a);
  case Operation::asin:         return std::asin(a);
  case Operation::acos:         return std::acos(a);
  case Operation::atan:         return std::atan(a);
  case Operation::sinh:         return std::sinh(a);
  case Operation::cosh:         return std::cosh(a);
  case Operation::tanh:         return std::tanh(a);
  case Operation::asinh:        return std::asinh(a);
  case Operation::acosh:        return std::acosh(a);
  case Operation::atanh:        return std::atanh(a);
  case Operation::erf:          return std::erf(a);
  case Operation::erfc:         return std::erfc(a);
  case Operation::gamma:        return std::tgamma(a);
  case Operation::ricker:       return std::abs(a) > 30 ? 0 : (1 - 2 * a * a) * std::exp(-a * a);
  case Operation::abs:          return std::abs(a);
  case Operation::sign:         return a > 0 ? 1 : a < 0 ? -1 : a;
  case Operation::floor:        return std::floor(a);
  case Operation::ceil:         return std::ceil(a);
  case Operation::round:        return std::round(a);
  case Operation::rint:         return std::rint(a);
  case Operation::add:          return a + b;
  case Operation::subtract:     return a - b;
  case Operation::multiply:     return a * b;
  case Operation::divide:       return a / b;
  case Operation::power:        return std::pow(a, b);
  case Operation::atan2:        return std::atan2(a, b);
  case Operation::mod:          return modulo(a, b);
  case Operation::min:          return b < a || std::isnan(b) ? b : a;
  case Operation::max:          return b > a || std::isnan(b) ? b : a;
  case Operation::bessel_j:
  case Operation::bessel_y:
  case Operation::bessel_i:
  case Operation::bessel_k:     return bessel(operation, a, b);
  case Operation::less: return a < b ? 1 : 0;
  case Operation::less_equal:   return a <= b ? 1 : 0;
  case Operation::equal:        return a == b ? 1 : 0;
  case Operation::unequal:      return a != b ? 1 : 0;
  case Operation::both:         return a != 0 && b != 0 ? 1 : 0;
  case Operation::either:       return a != 0 || b != 0 ? 1 : 0;
  case Operation::select:       return a != 0 ? b : c;
  }
  // clang-format on
  return a;
}

} // namespace resolvent
