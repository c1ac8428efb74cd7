#pragma once

#include "analysis/initial_data.h"
#include "analysis/transient/offset.h"
#include "integrators/growth.h"
#include "integrators/integrate.h"
#include "loads/changing_terms.h"
#include "loads/sources.h"

namespace resolvent {

/// How to advance.
struct Strategy {
  /// What the section Solver says.
  explicit Strategy(const Problem &problem);

  Method method;
  Options options;
  double solve_accuracy;
  Times outputs;
  Times samples;
  /// Constant offsets are taken out of the problem.
  bool removes_offsets = true;
};

enum class ErrorKind { bound, estimate, none };

/// A discretised problem on its way through time, window by window. All is collective.
template <typename Scalar>
class Evolution {
public:
  /// Starts from `state` at the time reached. A `parent` lends its operator.
  Evolution(const Problem &problem, Discretization &space, const Constants &constants,
            Strategy strategy, const Components &state, const RunProgress &progress = {},
            const Evolution *parent = nullptr);

  /// To Time/End. If this throws a Failure, the state is that at the time reached.
  void advance(Observer<Scalar> &observer);

  const RunProgress &progress() const { return progress_; }
  /// What the integrator advances: the solution less its offset and the window's lifts, and
  /// over the gain of its growth.
  const Vector<Scalar> &state() const { return y_; }
  const Operator<Scalar> &op() const { return *op_; }
  const SolverCounts &counts() const { return is_nonlinear() ? nonlinear_counts_ : op_->counts(); }
  /// Or linear, with an operator that changes.
  bool is_nonlinear() const { return !changing_.is_empty(); }
  bool is_homogeneous() const { return !is_nonlinear() && sources_->is_empty(); }
  MethodChoice method() const;
  ErrorKind error_kind() const;

  /// What the user should know, of what has come up since the last call. Not collective.
  std::vector<std::string> take_notes();
  /// Notes on sources and boundary values that are too fine for the mesh.
  std::vector<std::string> check_resolution() const { return sources_->check_resolution(); }

  /// At the time of a jump of the Dirichlet data, the solution is that just before it.
  Solution solution() const { return solution(progress_.time, y_); }
  /// From a state of the integrator in the current window.
  Solution solution(double time, const Vector<Scalar> &y) const;
  /// The highest derivative in time of the Dirichlet data of a real equation, at all nodes.
  Vector<double> prescribed_rate(double time) const;
  /// Completes this rank's share of the probes' values, from those of the integrator's states.
  /// `at_probes` takes a field at the nodes.
  void complete(Matrix<Scalar> &values, const Times &times,
                const std::function<Vector<double>(const Vector<double> &)> &at_probes) const;

  const ErrorMeasure &measure() const { return measure_; }
  const Offset &offset() const { return offset_; }
  /// The progress's largest norm, but of the solution with its offset.
  double largest_whole_norm() const { return std::max(progress_.largest_norm, whole_norm_); }

private:
  void check_method() const;
  void take_out_offsets(const Components &state);
  void adopt_progress();
  void weigh_matrix_change();
  void survey_norms(Observer<Scalar> &observer);
  void advance_windows(Observer<Scalar> &observer);
  bool give_up_variation();
  Failure explained(const Failure &failure) const;
  double reference_norm(double time, In<Scalar> y) const;
  Complex phase(double time) const { return std::polar(1.0, -potential_.value * time); }
  Solution with_offset(const Solution &part) const;
  /// As solution(), but without the offset.
  Solution variation(double time, const Vector<Scalar> &y) const;
  void open_window(Components unknowns);

  void book_data_error();
  Solution lifted(double time, const Vector<Scalar> &y) const;
  Task<Scalar> task() const;
  Vector<Scalar> weighted(const Vector<double> &load, Complex factor) const;

  void watch_changing_terms();
  /// How far they are smooth in time, or else `end`.
  double end_of_smooth_nonlinearity(double begin, double end);
  /// The next end of a signal's piece, or of a cell of a pulse in a changing term.
  double next_corner(double time) const;
  Components nodal_solution(double time, const State &state) const;
  /// With the window's sources.
  Matrix<double> changing_load(double time, const State &state, const State &rate) const;
  void advance_nonlinear(Observer<Scalar> &observer);

  const Problem &problem_;
  Constants constants_;
  Discretization &space_;
  Equation equation_;
  double end_;
  Strategy strategy_;
  double planned_share_ = default_share;
  Offset offset_;
  double whole_norm_ = 0;
  PotentialLevel potential_;
  Growth growth_;
  std::shared_ptr<Pencil> lowered_pencil_;
  /// Shared with the runs that survey the norms.
  std::shared_ptr<Operator<Scalar>> op_;
  ErrorMeasure measure_;
  OutputNorms output_norms_;
  std::optional<Sources> sources_;
  std::vector<std::string> notes_;
  ChangingTerms changing_;
  SolverCounts nonlinear_counts_;
  std::optional<Timeline> nonlinear_switches_;
  SmoothSpan nonlinear_span_{};
  /// The shapes of the window's lifts at all nodes, for the changing terms.
  Components nodal_lifts_;
  Integrator<Scalar> integrator_;
  RunProgress progress_;
  Window window_;
  double window_begin_ = 0;
  /// The solution before the jump with which the window begins, if it does.
  std::optional<Solution> before_jump_;
  Forcing<Scalar> forcing_;
  /// The largest relative error of merging signals, that of mending the matrices, and all that the
  /// progress holds for the data.
  double merging_error_ = 0;
  double matrix_error_ = 0;
  double booked_data_error_ = 0;
  Vector<Scalar> y_;
};

} // namespace resolvent
