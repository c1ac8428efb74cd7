#pragma once

#include "base/communicator.h"
#include "krylov/operator_extras.h"

namespace resolvent {

/// A vector b on a right-hand side, with `weighted` = B b. Finite elements know a load only in
/// that form, and so never have to invert a mass matrix for it; `plain` then means nothing.
template <typename Scalar>
struct Load {
  Vector<Scalar> plain;
  Vector<Scalar> weighted;
  bool has_plain = false;
};

struct SolverCounts {
  long solves = 0;
  long iterations = 0;
  long setups = 0;
  long most_iterations = 0;
  double solve_seconds = 0;
  double setup_seconds = 0;
};

/// The generator A of y' = A y, dissipative in <x, y> = x* B y. The resolvent method needs only the
/// three virtual methods; see operator_extras.h for the rest. All that computes is collective.
template <typename Scalar>
class Operator {
public:
  /// `size` is the number of entries of a state on this rank.
  Operator(const Communicator &communicator, Index size, Structure structure)
      : communicator_(communicator), size_(size), structure_(structure) {}
  Operator(const Operator &) = delete;
  Operator &operator=(const Operator &) = delete;
  virtual ~Operator() = default;

  /// result = B x
  virtual void weigh(In<Scalar> x, Out<Scalar> result) = 0;
  /// result = B A x, given `weighted` = B x.
  virtual void apply_weighted(In<Scalar> x, In<Scalar> weighted, Out<Scalar> result) = 0;
  /// result = (I - hA)⁻¹ x to a relative `accuracy`, given `weighted` = B x. A load without a plain
  /// form is added to `weighted` alone. Returns a bound on the norm of the error.
  virtual double solve(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
                       Out<Scalar> result) = 0;

  const Communicator &communicator() const { return communicator_; }
  Index size() const { return size_; }
  Structure structure() const { return structure_; }

  Stepping<Scalar> &stepping() const { return *extras_.stepping; }
  NullModes<Scalar> &null_modes() const { return *extras_.null_modes; }
  Norms<Scalar> &norms() const { return *extras_.norms; }
  Guesses<Scalar> &guesses() const { return *extras_.guesses; }
  Precision &precision() const { return *extras_.precision; }
  /// Returns null if the adjoint is unknown.
  Adjoint<Scalar> *adjoint() const { return extras_.adjoint; }
  /// Returns null unless the states are (u, u') of an undamped wave.
  SecondOrderSystem *as_second_order() const { return extras_.second_order; }

  const SolverCounts &counts() const { return counts_; }

  /// The norm of x, safe from overflow; NaN if x is not finite.
  double norm(In<Scalar> x);
  Load<Scalar> as_load(In<Scalar> x);

protected:
  Extras<Scalar> &extras() { return extras_; }
  void count_solve(long iterations, double seconds);
  void count_setup(double seconds);

private:
  Communicator communicator_;
  Index size_;
  Structure structure_;
  Extras<Scalar> extras_;
  SolverCounts counts_;
};

} // namespace resolvent
