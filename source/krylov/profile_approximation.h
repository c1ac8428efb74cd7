#pragma once

#include "krylov/approximation.h"
#include "krylov/common_profile.h"
#include "krylov/modal_problem.h"
#include "krylov/split_bound.h"

#include <optional>

namespace resolvent {

/// For an undamped wave whose u and u' start as multiples of one profile, as they do from rest,
/// after a blow and under a source. Both then stay in the Krylov space of that profile, which takes
/// fewer solves than one of states, has half as long vectors, and has a short recurrence.
class ProfileApproximation final : public Approximation<double> {
public:
  /// `start_error` bounds the error that the start already has. Collective.
  ProfileApproximation(SecondOrderSystem &system, double h, CommonProfile start, Response response,
                       double start_error);

  const Response &response() const override { return response_; }
  double start_norm() const override { return start_norm_; }
  Index dimension() const override { return basis_.dimension(); }
  bool exhausted() const override { return basis_.exhausted(); }
  double solve_error() const override { return basis_.solve_error(); }
  void extend(double accuracy) override { basis_.extend(accuracy); }
  void project(double earliest, double horizon, const ErrorMeasure &measure) override;

  Vector<double> truncation(const Times &times) const override;
  Vector<double> inexactness(const Times &times) const override;
  Vector<double> norms(const Times &times) const override;
  Oscillations oscillations(const Times &times) const override;
  void add_to(double time, Out<double> y) const override;
  Matrix<double> evaluate(const Functionals<double> &functionals,
                          const Times &times) const override;

private:
  /// The factors of the start profile's means (first row) and of the basis, a column for each time.
  struct Coordinates {
    Matrix<double> of_u;
    Matrix<double> of_v;
  };
  ModalMotion motion(const Times &times, bool with_tail) const;
  Coordinates coordinates(const Times &times) const;
  /// Adds the first column's profile to u, and a second one's to v.
  void add_profiles(const Matrix<double> &coordinates, Out<double> y) const;

  SecondOrderSystem &system_;
  double h_;
  Index profile_size_;
  Vector<double> means_;
  ProfileBasis basis_;
  /// The start is `scale_` times this proportion of the first basis vector.
  double scale_;
  Proportion start_;
  Response response_;
  double start_norm_ = 0;
  double start_error_;
  ErrorMeasure measure_;
  /// There is no problem while the dimension is 0.
  std::optional<ModalProblem> problem_;
  std::optional<ResponseSampler> sampler_;
  RitzModes modes_;
  std::optional<SplitBound> bound_;
};

} // namespace resolvent
