#pragma once

#include "integrators/chebyshev/chebyshev_cost.h"

#include <optional>

namespace resolvent {

struct MethodChoice {
  Method method;
  std::string reason;
};

/// Advances the tasks of one linear run, one after the other. All is collective.
///
/// Method::automatic takes the cheaper of the two methods that have an error bound. The cost of the
/// Chebyshev series is known beforehand. That of the resolvent method shows only as its basis
/// grows, so it is tried unless trying is too expensive, and hands over if its forecast turns out
/// higher.
template <typename Scalar>
class Integrator {
public:
  explicit Integrator(Method method) : wanted_(method), choice_{method, "as requested"} {}

  /// The method of the last task that was a good part of the run.
  const MethodChoice &choice() const { return choice_; }
  /// Chooses the method with which the task will begin. advance() does so if it has not been done.
  void prepare(const Task<Scalar> &task, const Vector<Scalar> &y, const RunProgress &progress);
  /// A classical method without a step in the options finds one, and adds an estimate of its
  /// error to `progress`.
  void advance(Task<Scalar> task, Vector<Scalar> &y, RunProgress &progress,
               Observer<Scalar> &observer);

private:
  struct Start {
    MethodChoice choice;
    double of_series = infinity;
    FrequencyEdge frequencies = {};
  };
  Start weigh_methods(const Task<Scalar> &task, const Vector<Scalar> &y,
                      const RunProgress &progress);
  void advance_otherwise(const Task<Scalar> &task, Method method, Vector<Scalar> &y,
                         RunProgress &progress, Observer<Scalar> &observer);

  Method wanted_;
  MethodChoice choice_;
  std::optional<Start> start_;
  /// The numerical range as guessed for prices, and as estimated for a series.
  Range guessed_range_;
  Range range_;
};

} // namespace resolvent
