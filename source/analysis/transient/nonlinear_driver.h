#pragma once

#include "loads/sources.h"
#include "nonlinear/checked_run.h"

namespace resolvent {

/// Steps a problem whose terms depend on the solution, or whose operator changes, through the
/// windows of an Evolution. It presents those terms to a CheckedRun, and tells where they switch in
/// time. All but the accessors is collective.
template <typename Scalar>
class NonlinearDriver {
public:
  /// The window may change while this lives. The run goes on from `begin`.
  NonlinearDriver(const LoadCase &loads, const Window &window, Method method, double begin);
  NonlinearDriver(const NonlinearDriver &) = delete;
  NonlinearDriver &operator=(const NonlinearDriver &) = delete;

  const SolverCounts &counts() const { return counts_; }
  /// Names the terms that may jump with the solution, which makes error control slow.
  std::vector<std::string> notes_on_jumps() const;

  /// Tells how far the terms are smooth in time, up to `end`. A window must not go further.
  double end_of_smooth_span(double begin, double end);
  /// Advances through the window; see CheckedRun::advance. If that gives the run up, the next
  /// window must be the first again.
  std::optional<std::string> advance(const Task<Scalar> &task, Vector<Scalar> &y,
                                     RunProgress &progress, Observer<Scalar> &observer);

private:
  ChangingSystem changing_system();
  /// Finds the next end of a signal's piece, or of a cell of a pulse in a changing term.
  double next_corner(double time) const;
  Components nodal_solution(double time, const State &state) const;
  /// The load includes the window's sources.
  Matrix<double> changing_load(double time, const State &state, const State &rate) const;

  System &system_;
  const Space &space_ = system_.space();
  const ChangingTerms &changing_;
  const Window &window_;
  Method method_;
  double end_;
  SolverCounts counts_;
  std::optional<Timeline> switches_;
  SmoothSpan span_{};
  /// The shapes of the window's lifts at all nodes.
  Components nodal_lifts_;
  std::optional<CheckedRun<Scalar>> run_;
};

} // namespace resolvent
