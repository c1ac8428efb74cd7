#pragma once

#include "equations/time_structure.h"
#include "integrators/growth.h"
#include "integrators/integrate.h"

namespace resolvent {

/// Throws Status::invalid_argument unless the condition holds.
void require(bool condition, const std::string &message);
void check_options(const Options &options);

/// The loads from some time until `end`, and their relative error.
template <typename Scalar>
struct Drive {
  Forcing<Scalar> forcing;
  double end;
  double error = 0;
};
template <typename Scalar>
using Driver = std::function<Drive<Scalar>(double begin)>;

/// An operator with what lasts from one call on it to the next. The library's and Python's entry
/// points share it. A call makes one task, and runs it. All is collective.
template <typename Scalar>
class Propagation {
public:
  explicit Propagation(std::unique_ptr<Operator<Scalar>> op) : op_(std::move(op)) {}
  Propagation(Equation equation, std::unique_ptr<Pencil> pencil);

  /// Returns null for an operator from callbacks.
  Pencil *pencil() const { return pencil_.get(); }
  Operator<Scalar> &op() const { return *op_; }
  /// Gives the work of all calls so far, without their steps.
  Work total_work() const;
  /// Gives the work of a call that began at that total.
  Work work_since(const Work &before, const RunProgress &progress) const;
  /// Gives the method with which the last run has ended.
  Method method() const { return integrator_.choice().method; }

  Task<Scalar> task_for(double tau, const Options &options);
  /// Makes the task for outputs at times that lead away from 0.
  Task<Scalar> task_through(const std::vector<double> &times, const Options &options);
  /// For φ_j(τA) y. It changes y to the start of the run.
  Task<Scalar> task_of_phi(int j, double tau, Vector<Scalar> &y, const Options &options);
  /// The load b with the amplitude factor·t^(j-1)/(j-1)!.
  ForcingTerm<Scalar> term(const Vector<Scalar> &b, int j, double factor, bool folded) const;

  /// A driver replaces the task's forcing. The bound in `progress` may end above the tolerance.
  void run(Task<Scalar> task, Method method, Vector<Scalar> &y, RunProgress &progress,
           Observer<Scalar> &observer, const Driver<Scalar> &driver = {});
  Failure explained(const Failure &failure) const { return growth_.explained(failure); }

private:
  Operator<Scalar> &operator_for(double duration, const Options &options);
  void advance(Task<Scalar> task, Vector<Scalar> &y, RunProgress &progress,
               Observer<Scalar> &observer, const Driver<Scalar> &driver);

  bool is_heat_ = false;
  std::unique_ptr<Pencil> pencil_;
  std::unique_ptr<Operator<Scalar>> op_;
  /// This belongs to the present task.
  Growth growth_;
  /// The pencil and the operator less a rate of growth, and the work of those before them.
  double lowered_by_ = 0;
  std::unique_ptr<Pencil> lowered_pencil_;
  std::unique_ptr<Operator<Scalar>> lowered_op_;
  Work earlier_work_;
  /// It keeps the numerical range of the operator for which it was made.
  Integrator<Scalar> integrator_{Method::resolvent};
  std::pair<Method, double> made_for_{Method::resolvent, 0};
  double last_h_ = 0;
  double last_span_ = 0;
};

} // namespace resolvent
