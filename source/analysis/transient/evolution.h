#pragma once

#include "analysis/transient/change_of_variable.h"
#include "analysis/transient/nonlinear_driver.h"
#include "integrators/integrate.h"

namespace resolvent {

/// Says how to advance.
struct Strategy {
  /// Takes what the section Solver says.
  explicit Strategy(const Problem &problem);

  Method method;
  Options options;
  double solve_accuracy;
  Times outputs;
  Times samples;
  /// Whether constant offsets are taken out of the problem.
  bool removes_offsets = true;
};

enum class ErrorKind { bound, estimate, none };

/// A load case on its way through time, window by window. It hands the integrator its tasks, and
/// keeps account of the errors of the data. All is collective.
template <typename Scalar>
class Evolution {
public:
  /// Starts from `state` at the time reached. A `parent` lends its operator.
  Evolution(const LoadCase &loads, Strategy strategy, const Components &state,
            const RunProgress &progress = {}, const Evolution *parent = nullptr);
  Evolution(const Evolution &) = delete;
  Evolution &operator=(const Evolution &) = delete;

  /// Goes to Time/End. If this throws a Failure, the state is that at the time reached.
  void advance(Observer<Scalar> &observer);

  const RunProgress &progress() const { return progress_; }
  /// What the integrator advances, and how it is related to the solution.
  const Vector<Scalar> &state() const { return y_; }
  const ChangeOfVariable<Scalar> &variable() const { return variable_; }
  const SolverCounts &counts() const { return nonlinear_ ? nonlinear_->counts() : op_->counts(); }
  /// True if a term depends on the solution, or a coefficient on time.
  bool has_changing_terms() const { return nonlinear_.has_value(); }
  bool is_homogeneous() const { return !has_changing_terms() && sources_->is_empty(); }
  MethodChoice method() const;
  ErrorKind error_kind() const;
  const ErrorMeasure &measure() const { return measure_; }
  /// The largest norm of the solution with its offset.
  double largest_whole_norm() const { return std::max(progress_.largest_norm, whole_norm_); }

  /// Tells what has come up since the last call that the user should know. Not collective.
  std::vector<std::string> take_notes();
  /// Returns notes on sources and boundary values that are too fine for the mesh.
  std::vector<std::string> check_resolution() const { return sources_->check_resolution(); }

  /// At the time of a jump of the Dirichlet data, the solution is that just before it.
  Solution solution() const { return solution(progress_.time, y_); }
  /// The state must be one of the integrator in the current window.
  Solution solution(double time, const Vector<Scalar> &y) const;

private:
  void choose_variable(const Components &state);
  void check_method() const;
  void adopt_progress();
  void refuse_larger_error() const;
  void weigh_matrix_change();
  /// Gives the solution less its level.
  Solution variation(double time, const Vector<Scalar> &y) const;
  void open_window(Components unknowns);
  Vector<Scalar> weighted(const Vector<double> &load, Complex factor) const;
  Task<Scalar> task() const;
  void book_data_error();
  void survey_norms(Observer<Scalar> &observer);
  void advance_linear(Observer<Scalar> &observer);
  void advance_nonlinear(NonlinearDriver<Scalar> &driver, Observer<Scalar> &observer);
  void advance_windows(Observer<Scalar> &observer);
  bool give_up_variation();
  Failure explained(const Failure &failure) const;

  const LoadCase &loads_;
  System &system_ = loads_.system();
  double end_ = loads_.parameters().time.end;
  Strategy strategy_;
  double planned_share_ = default_share;
  RunProgress progress_;
  std::vector<std::string> notes_;

  std::unique_ptr<Sources> sources_;
  Window window_;
  Forcing<Scalar> forcing_;
  /// The solution before the jump with which the window begins, if it does.
  std::optional<Solution> before_jump_;
  ChangeOfVariable<Scalar> variable_{system_, window_};
  Vector<Scalar> y_;

  /// The runs that survey the norms share the operator.
  std::shared_ptr<Operator<Scalar>> op_;
  Integrator<Scalar> integrator_;
  std::optional<NonlinearDriver<Scalar>> nonlinear_;

  ErrorMeasure measure_;
  OutputNorms output_norms_;
  double whole_norm_ = 0;
  /// These are the largest relative error of merging signals, that of mending the matrices, and all
  /// that the progress holds for the data.
  double merging_error_ = 0;
  double matrix_error_ = 0;
  double booked_data_error_ = 0;
};

} // namespace resolvent
