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

  /// Doubts about signals that have come up since the last call. Not collective.
  std::vector<std::string> take_notes() { return sources_.take_notes(); }
  /// Notes on sources and boundary values that are too fine for the mesh.
  std::vector<std::string> check_resolution() const { return sources_.check_resolution(); }

  /// At the time of a jump of the Dirichlet data, the solution is that just before it.
  Solution solution() const { return solution(ledger_.time, y_); }
  /// From a state of the integrator in the current window.
  Solution solution(double time, const Vector<Scalar> &y) const;

private:
  void open_window(Components unknowns);
  /// How far the nonlinearity is smooth in time, or else `end`.
  double end_of_smooth_nonlinearity(double begin, double end);
  void book_data_error();
  Solution lifted(double time, const Vector<Scalar> &y) const;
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
  std::optional<Timeline> nonlinear_switches_;
  SmoothSpan nonlinear_span_{};
  Quadrature volume_;
  MethodChoice method_;
  Ledger ledger_;
  Window window_;
  double window_begin_ = 0;
  /// The solution before the jump with which the window begins, if it does.
  std::optional<Solution> before_jump_;
  Forcing<Scalar> forcing_;
  /// The largest relative error of merging signals, and all that the ledger holds for the data.
  double merging_error_ = 0;
  double booked_data_error_ = 0;
  Vector<Scalar> y_;
};

} // namespace resolvent
