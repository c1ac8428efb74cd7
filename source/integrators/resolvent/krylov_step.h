#pragma once

#include "integrators/task.h"
#include "krylov/basis.h"

#include <optional>

namespace resolvent {

enum class Bases { states, profiles, both };

/// The solution from one state on, as a sum of Krylov approximations: one for the state, with the
/// folded forcing terms, and one for each other term. Times are those of the run.
template <typename Scalar>
class KrylovStep : public Trajectory<Scalar> {
public:
  struct Plan {
    KrylovSpace space;
    /// Negative to run backwards.
    double h;
    double begin;
    double end;
    /// The solves that start the bases of loads have this accuracy.
    double accuracy;
    /// A wave's vectors get bases of profiles where they allow it.
    bool on_profiles;
  };

  /// Starts the bases at dimension 0. Collective.
  KrylovStep(Operator<Scalar> &op, const Plan &plan, In<Scalar> y, const Forcing<Scalar> &forcing);

  const ErrorMeasure &measure() const { return measure_; }
  const Plan &plan() const { return plan_; }
  const std::vector<std::unique_ptr<Approximation<Scalar>>> &parts() const { return parts_; }
  /// What the parts that are not zero have bases of.
  Bases bases() const {
    return !has_profiles_ ? Bases::states : has_states_ ? Bases::both : Bases::profiles;
  }
  /// The number of monomials that share the basis of the state.
  Index folded_order() const { return folded_order_; }
  /// Gives the times since the beginning, in units of |h|.
  Times local(const Times &times) const;

  Vector<double> truncation(const Times &times) const;
  Vector<double> inexactness(const Times &times) const;
  /// Projects one part for the times from `earliest` to `end`.
  void project(Index part, double earliest, double end, const ErrorMeasure &measure);
  void shorten(double end) { plan_.end = end; }
  void add_state(double time, Out<Scalar> y) const;

  double end() const override { return plan_.end; }
  void state(double time, Out<Scalar> y) const override;
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override;
  double error_at(const Times &times) const override;

private:
  struct PolynomialPart {
    Vector<Scalar> vector;
    PiecewisePolynomial factor;
    /// The error of the solve that goes with this vector, and how it spreads.
    double solve_error;
    Response error_response;
  };

  void add_part(In<Scalar> w, const Response &response, double start_error);
  void add_load(const ForcingTerm<Scalar> &term, std::optional<Vector<Scalar>> &start);
  void fold(In<Scalar> y, const Forcing<Scalar> &terms);

  Operator<Scalar> &op_;
  Plan plan_;
  ErrorMeasure measure_;
  std::vector<std::unique_ptr<Approximation<Scalar>>> parts_;
  std::vector<PolynomialPart> polynomial_parts_;
  Index folded_order_ = 0;
  bool has_profiles_ = false;
  bool has_states_ = false;
};

} // namespace resolvent
