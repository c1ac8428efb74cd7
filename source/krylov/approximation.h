#pragma once

#include "krylov/error_measure.h"
#include "krylov/response.h"

#include <functional>

namespace resolvent {

/// This rank's share of some linear functionals of a state, such as point values.
template <typename Scalar>
using Functionals = std::function<Vector<Scalar>(In<Scalar>)>;

/// How an approximation is spread over the frequencies that its basis sees.
struct Oscillations {
  /// The frequencies are in units of 1/|h|.
  Vector<double> frequencies;
  /// The rate at which each decays, likewise.
  Vector<double> dampings;
  /// The norm of the start vector's component at each frequency.
  Vector<double> at_start;
  /// The largest such norm of the approximation at some times.
  Vector<double> later;
};

/// f_t(hA) w for all t up to a horizon, from one basis. Times are in units of |h|, and errors are
/// absolute, in the norm of the ErrorMeasure. Results refer to the last call of project().
template <typename Scalar>
class Approximation {
public:
  virtual ~Approximation() = default;

  virtual const Response &response() const = 0;
  virtual double start_norm() const = 0;
  virtual Index dimension() const = 0;
  /// No direction is left to add.
  virtual bool exhausted() const = 0;
  /// The largest error of a solve, relative like the accuracy that extend() asks for.
  virtual double solve_error() const = 0;

  /// Adds a dimension, by one solve. Collective.
  virtual void extend(double accuracy) = 0;
  /// Projects for times in [earliest, horizon].
  virtual void project(double earliest, double horizon, const ErrorMeasure &measure) = 0;

  /// The part of the error bound that a larger basis reduces.
  virtual Vector<double> truncation(const Times &times) const = 0;
  /// The rest: inexact solves and rounding.
  virtual Vector<double> inexactness(const Times &times) const = 0;
  /// Measures in the operator's norm, with the tail.
  virtual Vector<double> norms(const Times &times) const = 0;
  /// The dimension must not be 0.
  virtual Oscillations oscillations(const Times &times) const = 0;

  virtual void add_to(double time, Out<Scalar> y) const = 0;
  /// A column for each time.
  virtual Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                                  const Times &times) const = 0;
};

} // namespace resolvent
