#pragma once

namespace resolvent {

enum class Method {
  automatic,
  resolvent,
  polynomial_krylov,
  chebyshev,
  implicit_euler,
  explicit_euler,
  crank_nicolson,
  leapfrog
};

/// Equal steps of a fixed order, without an error bound.
inline bool is_classical(Method method) {
  return method >= Method::implicit_euler;
}

} // namespace resolvent
