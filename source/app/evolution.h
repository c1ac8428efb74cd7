#pragma once

#include "app/sources.h"
#include "integrators/exponential_runge_kutta.h"
#include "integrators/integrate.h"

namespace resolvent {

/// How to advance.
struct Strategy {
  /// What the section Solver says.
  explicit Strategy(const Inputs &inputs);

  Method method;
  Options options;
  double solve_accuracy;
  Times outputs;
  Times samples;
};

enum class ErrorKind { bound, estimate, none };

/// The initial data of the parameters at the unknowns. Collective.
Components initial_data(const Inputs &inputs, Discretization &space, const Constants &constants);

/// A discretised problem on its way through time, window by window. All is collective.
template <typename Scalar>
class Evolution {
public:
  /// Starts from `state` at the ledger's time.
  Evolution(const Inputs &inputs, Discretization &space, const Constants &constants,
            Strategy strategy, const Components &state, const Ledger &ledger = {});

  /// To Time/End. If this throws a Failure, the state is that at the ledger's time.
  void advance(Observer<Scalar> &observer);

  const Ledger &ledger() const { return ledger_; }
  /// What the integrator advances: the solution less the window's lifts.
  const Vector<Scalar> &state() const { return y_; }
  const Window &window() const { return window_; }
  const Operator<Scalar> &op() const { return *op_; }
  bool is_nonlinear() const { return !nonlinearity_.empty(); }
  bool is_homogeneous() const { return !is_nonlinear() && sources_.is_empty(); }
  const MethodChoice &method() const { return method_; }
  ErrorKind error_kind() const;

  Solution solution() const { return solution(ledger_.time, y_); }
  /// From a state of the integrator in the current window.
  Solution solution(double time, const Vector<Scalar> &y) const;

private:
  void open_window(Components unknowns);
  Task<Scalar> task() const;
  Vector<Scalar> weighted(const Vector<double> &load, Complex factor) const;
  Vector<Scalar> nonlinear_load(double time, In<Scalar> y) const;

  Discretization &space_;
  Equation equation_;
  double end_;
  Strategy strategy_;
  double planned_share_;
  std::unique_ptr<Operator<Scalar>> op_;
  Sources sources_;
  std::vector<Field> nonlinearity_;
  Quadrature volume_;
  MethodChoice method_;
  Ledger ledger_;
  Window window_;
  Vector<Scalar> y_;
};

} // namespace resolvent
