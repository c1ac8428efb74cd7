#pragma once

#include "base/communicator.h"
#include "expressions/formula.h"
#include "physics/field.h"

namespace resolvent {

/// A field at some points as a short sum of products, f(x, t) = Σ c_k(t) mode_k(x), during a
/// stretch of time. The modes have a largest entry of 1.
class SeparatedField {
public:
  virtual ~SeparatedField() = default;

  /// Makes the sum hold from `begin` towards `end`, and returns how far it does. Collective.
  virtual double separate(double begin, double end) = 0;
  /// The sum has no error, and the same modes at all times.
  virtual bool is_exact() const = 0;
  /// Estimates the integral of the error over space and time, relative to that of the field.
  virtual double error() const = 0;

  virtual const std::vector<Vector<double>> &modes() const = 0;
  /// All ranks get the same values, without communication.
  virtual Vector<double> coefficients(double time) const = 0;
  /// A formula in t that has the switches and pulses of all coefficients.
  virtual Formula signals() const = 0;
};

/// A field, the points at which it is needed, and how to integrate over them.
struct SampledField {
  Communicator communicator;
  Field field;
  std::shared_ptr<const Points> points;
  /// The integral of the magnitude of values at the points, or a multiple of it. Collective.
  std::function<double(In<double>)> integral;
};

/// Parts whose sum is the field: the products that its expressions state, and the rest, which is
/// approximated to the relative `tolerance`. Collective.
std::vector<std::unique_ptr<SeparatedField>> separate_field(const SampledField &sampled,
                                                            double run_length, double tolerance);

/// A shape at the points times a function of time. The constant factors are in the shape.
struct Product {
  Vector<double> shape;
  Expression signal;
};

/// Gives the field as the sum of products that its expressions state, if they are such. Collective.
std::optional<std::vector<Product>> as_products(const SampledField &sampled);

} // namespace resolvent
