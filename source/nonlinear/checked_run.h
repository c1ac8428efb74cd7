#pragma once

#include "integrators/task.h"
#include "nonlinear/stepper.h"

#include <optional>

namespace resolvent {

/// Advances a ChangingSystem through the tasks of one run, and measures its error: a rougher
/// solution goes along, and the two drift apart as the equation amplifies their errors. With a
/// fixed step there is no second solution, and no error is booked. All is collective.
template <typename Scalar>
class CheckedRun {
public:
  CheckedRun(ChangingSystem system, Method method, SolverCounts &counts)
      : system_(std::move(system)), method_(method), counts_(counts), op_(system_, counts) {}

  /// If the error passes the tolerance, this stops there and returns why. The caller then goes back
  /// to the start of the run, and the next call is more accurate. Throws if none can be.
  std::optional<std::string> advance(const Task<Scalar> &task, Vector<Scalar> &y,
                                     RunProgress &progress, Observer<Scalar> &observer);

private:
  /// Where the error has passed the tolerance, and by what factor.
  struct Loss {
    double time;
    double excess = 1;
  };

  double first_accuracy() const;
  std::unique_ptr<Stepper> make_stepper(double accuracy);
  double latest_end(double time) const;
  bool step_companion();
  void step_main();
  /// The main solution, and the companion as far as needed. Returns whether that has kept up.
  bool step_both();
  bool must_hold(double time) const;
  /// Compares the two solutions over the main one's last step.
  std::optional<Loss> compare();
  std::string tighten(const Loss &loss);

  ChangingSystem system_;
  Method method_;
  SolverCounts &counts_;
  FrozenOperator op_;
  std::unique_ptr<Stepper> main_;
  std::unique_ptr<Stepper> companion_;
  /// The companion's state less the main one, at the end of the last task.
  State difference_;
  double begin_ = 0;
  double accuracy_ = 0;
  double least_tightening_ = 0;
  int failures_of_companion_ = 0;
  /// The first step of Radau's method, once that has taken over.
  double radau_length_ = 0;
  /// This run's part of RunProgress::carried_error, and the same at its worst in the last step.
  double error_ = 0;
  double worst_error_ = 0;
  double current_norm_ = 0;

  // These belong to the present call.
  const Task<Scalar> *task_ = nullptr;
  RunProgress *progress_ = nullptr;
  Observer<Scalar> *observer_ = nullptr;
  double task_begin_ = 0;
};

} // namespace resolvent
