#include "expressions/operation.h"

#include <boost/math/special_functions/bessel.hpp>

namespace resolvent {

double bessel(Operation operation, double order, double x) {
  using namespace boost::math::policies;
  // As the C library's functions do, give NaN or infinity and throw nothing.
  using Quiet =
      policy<domain_error<ignore_error>, pole_error<ignore_error>, overflow_error<ignore_error>,
             evaluation_error<ignore_error>, rounding_error<ignore_error>, promote_double<false>>;
  // The recurrences take as many steps as the order.
  constexpr double highest_order = 1e4;
  if (!(std::abs(order) <= highest_order) || !std::isfinite(x))
    return NAN;
  switch (operation) {
  case Operation::bessel_j:
    return boost::math::cyl_bessel_j(order, x, Quiet());
  case Operation::bessel_y:
    return x == 0 ? -HUGE_VAL : boost::math::cyl_neumann(order, x, Quiet());
  case Operation::bessel_i:
    return boost::math::cyl_bessel_i(order, x, Quiet());
  default:
    return x == 0 ? HUGE_VAL : boost::math::cyl_bessel_k(order, x, Quiet());
  }
}

} // namespace resolvent
