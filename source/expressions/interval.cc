#include "expressions/interval.h"

#include <algorithm>
#include <limits>

namespace resolvent {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr Interval whole_line{-unbounded, unbounded};

/// Passes over NaN, which comes of corners such as 0·∞.
Interval hull(std::initializer_list<double> values) {
  Interval result{unbounded, -unbounded};
  for (const double value : values)
    result = {std::min(result.low, value), std::max(result.high, value)};
  return result.low <= result.high ? result : whole_line;
}

Interval within(Interval a, double low, double high) {
  return {std::clamp(a.low, low, high), std::clamp(a.high, low, high)};
}

Interval magnitudes(Interval a) {
  return hull({std::abs(a.low), std::abs(a.high), a.holds(0) ? 0 : std::abs(a.low)});
}

Interval at_ends(Operation operation, Interval a) {
  return hull({perform(operation, a.low), perform(operation, a.high)});
}

Interval at_corners(Operation operation, Interval a, Interval b) {
  const auto at = [operation](double x, double y) { return perform(operation, x, y); };
  return hull({at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high)});
}

/// Encloses a function that is monotone between the turning points.
Interval with_turns(Operation operation, Interval a, std::initializer_list<double> turns) {
  Interval result = at_ends(operation, a);
  for (const double turn : turns)
    if (a.holds(turn))
      result = hull({result.low, result.high, perform(operation, turn)});
  return result;
}

Interval truth(bool certain, bool possible) {
  return {certain ? 1.0 : 0.0, possible ? 1.0 : 0.0};
}

Interval truth_of(Interval a) {
  return truth(!a.holds(0), a.low != 0 || a.high != 0);
}

/// Encloses sin or cos, whose first maximum is at `crest`.
Interval of_wave(Operation operation, Interval a, double crest) {
  if (!(a.width() < 2 * M_PI))
    return {-1, 1};
  const auto reaches = [&](double phase) {
    return std::ceil((a.low - phase) / (2 * M_PI)) <= std::floor((a.high - phase) / (2 * M_PI));
  };
  const Interval ends = at_ends(operation, a);
  return {reaches(crest + M_PI) ? -1 : ends.low, reaches(crest) ? 1 : ends.high};
}

Interval of_power(Interval base, Interval exponent) {
  if (!exponent.is_point() || exponent.low != std::floor(exponent.low))
    return base.low < 0 && !exponent.is_point()
               ? whole_line
               : at_corners(Operation::power, within(base, 0, unbounded), exponent);
  if (std::fmod(exponent.low, 2) == 0)
    return at_corners(Operation::power, magnitudes(base), exponent);
  return exponent.low < 0 && base.holds(0) ? whole_line
                                           : at_corners(Operation::power, base, exponent);
}

Interval of_mod(Interval a, Interval b) {
  const Interval period = branches(Operation::mod, a, b);
  return period.is_point() ? at_corners(Operation::mod, a, b) : hull({0, b.low, b.high});
}

Interval of_gamma(Interval a) {
  constexpr double lowest_at = 1.4616321449683623;
  return a.low > 0 ? with_turns(Operation::gamma, a, {lowest_at}) : whole_line;
}

Interval of_bessel(Operation operation, Interval order, Interval x) {
  if (!order.is_point() || order.low < 0 || !std::isfinite(x.width()))
    return whole_line;
  if (operation == Operation::bessel_j && (order.low == 0 || order.low >= 1)) {
    // Neither it nor its slope exceeds 1.
    const Interval ends = at_corners(operation, order, x);
    return within({ends.low - x.width() / 2, ends.high + x.width() / 2}, -1, 1);
  }
  const bool is_monotone =
      (operation == Operation::bessel_i || operation == Operation::bessel_k) && x.low >= 0;
  return is_monotone ? at_corners(operation, order, x) : whole_line;
}

/// Far from 0 the argument may change by a factor of e², and near 0 by about 2. Beyond `flat` the
/// function has reached its limit.
bool changes_gently(Interval a, double flat) {
  return a.low > flat || a.high < -flat || std::asinh(a.high) - std::asinh(a.low) <= 2;
}

bool keeps_its_size(Interval a) {
  const Interval size = magnitudes(a);
  return size.high <= 8 * size.low;
}

} // namespace

Interval enclose(Operation operation, Interval a, Interval b, Interval c) {
  using O = Operation;
  if (a.is_point() && (operand_count(operation) == 1 || (operation != O::select && b.is_point())))
    if (const double value = perform(operation, a.low, b.low); !std::isnan(value))
      return {value, value};
  switch (operation) {
  case O::square:
  case O::fourth_power:
  case O::cosh:
  case O::abs:
    return at_ends(operation, magnitudes(a));
  case O::sqrt:
  case O::log:
  case O::log2:
  case O::log10:
    return at_ends(operation, within(a, 0, unbounded));
  case O::asin:
  case O::acos:
  case O::atanh:
    return at_ends(operation, within(a, -1, 1));
  case O::acosh:
    return at_ends(operation, within(a, 1, unbounded));
  case O::sin:
    return of_wave(operation, a, M_PI / 2);
  case O::cos:
    return of_wave(operation, a, 0);
  case O::tan:
    return branches(operation, a, b).is_point() ? at_ends(operation, a) : whole_line;
  case O::gamma:
    return of_gamma(a);
  case O::ricker:
    return with_turns(operation, a, {-std::sqrt(1.5), 0, std::sqrt(1.5)});
  case O::add:
    return hull({a.low + b.low, a.high + b.high});
  case O::subtract:
    return hull({a.low - b.high, a.high - b.low});
  case O::multiply:
    if (truth_of(a).high == 0 || truth_of(b).high == 0)
      return {};
    return at_corners(operation, a, b);
  case O::divide:
    return b.holds(0) ? whole_line : at_corners(operation, a, b);
  case O::power:
    return of_power(a, b);
  case O::atan2:
    return a.holds(0) && b.low <= 0 ? Interval{-M_PI, M_PI} : at_corners(operation, a, b);
  case O::mod:
    return of_mod(a, b);
  case O::min:
  case O::max:
    return at_corners(operation, a, b);
  case O::bessel_j:
  case O::bessel_y:
  case O::bessel_i:
  case O::bessel_k:
    return of_bessel(operation, a, b);
  case O::less:
    return truth(a.high < b.low, a.low < b.high);
  case O::less_equal:
    return truth(a.high <= b.low, a.low <= b.high);
  case O::equal:
    return truth(false, a.low <= b.high && b.low <= a.high);
  case O::unequal:
    return truth(a.high < b.low || b.high < a.low, true);
  case O::both:
    return at_corners(O::min, truth_of(a), truth_of(b));
  case O::either:
    return at_corners(O::max, truth_of(a), truth_of(b));
  case O::select:
    if (const Interval test = truth_of(a); test.is_point())
      return test.low != 0 ? b : c;
    return hull({b.low, b.high, c.low, c.high});
  default:
    return at_ends(operation, a);
  }
}

Interval branches(Operation operation, Interval a, Interval b) {
  using O = Operation;
  switch (operation) {
  case O::abs:
  case O::sign:
    return at_ends(O::sign, a);
  case O::min:
  case O::max:
    return at_ends(O::sign, enclose(O::subtract, a, b, {}));
  case O::floor:
  case O::ceil:
  case O::round:
  case O::rint:
  case O::less:
  case O::less_equal:
  case O::equal:
  case O::unequal:
  case O::both:
  case O::either:
    return enclose(operation, a, b, {});
  case O::select:
    return truth_of(a);
  case O::tan:
    return {std::round(a.low / M_PI), std::round(a.high / M_PI)};
  case O::atan2:
    return b.low > 0 ? Interval{} : at_ends(O::sign, a);
  case O::mod: {
    // floor(x / y) may round into the next period.
    const auto period = [](double x, double y) { return std::round((x - modulo(x, y)) / y); };
    if (b.holds(0) || !std::isfinite(a.width()))
      return whole_line;
    if (b.is_point())
      return hull({period(a.low, b.low), period(a.high, b.low)});
    return hull({period(a.low, b.low), period(a.low, b.high), period(a.high, b.low),
                 period(a.high, b.high)});
  }
  default:
    return {};
  }
}

bool is_on_edge(Operation operation, double a, double b) {
  using O = Operation;
  switch (operation) {
  case O::abs:
  case O::sign:
  case O::select:
  case O::atan2:
    return a == 0;
  case O::floor:
  case O::ceil:
    return a == std::floor(a);
  case O::round:
  case O::rint:
    return a - std::floor(a) == 0.5;
  case O::mod:
    return modulo(a, b) == 0;
  default:
    return a == b;
  }
}

bool is_gentle(Operation operation, Interval a, Interval b) {
  using O = Operation;
  // Where exp underflows, and where tanh and the bell curves have settled to the last digit.
  constexpr double underflow = 746;
  constexpr double settled = 30;
  constexpr double highest_plain_power = 8;
  switch (operation) {
  case O::exp:
  case O::sinh:
  case O::cosh:
    return changes_gently(a, underflow);
  case O::bessel_i:
  case O::bessel_k:
    return changes_gently(b, underflow);
  case O::tanh:
  case O::erf:
  case O::erfc:
  case O::ricker:
    return changes_gently(a, settled);
  case O::atan:
  case O::asinh:
    return a.is_point() || changes_gently(a, unbounded);
  case O::atan2:
    return keeps_its_size(enclose(O::add, magnitudes(a), magnitudes(b), {}));
  case O::divide:
    return keeps_its_size(b);
  case O::power:
    if (b.is_point() && std::abs(b.low) <= highest_plain_power)
      return b.low >= 0 || keeps_its_size(a);
    return changes_gently(enclose(O::multiply, b, at_ends(O::log, magnitudes(a)), {}), underflow);
  default:
    return true;
  }
}

} // namespace resolvent
