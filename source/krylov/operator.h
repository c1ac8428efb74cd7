#pragma once

#include "base/communicator.h"
#include "base/failure.h"
#include "krylov/second_order_system.h"
#include "krylov/spectral_measure.h"

#include <resolvent/integrators/options.h>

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

/// Rough costs, in bytes moved for each entry of a state. They steer choices, never results.
struct Costs {
  double solve = 3000;
  double setup = 10000;
  double apply = 1000;
};

/// The generator A of y' = A y, dissipative in <x, y> = x* B y. All methods are collective.
template <typename Scalar>
class Operator {
public:
  virtual ~Operator() = default;

  virtual const Communicator &communicator() const = 0;
  /// The number of entries of a state on this rank.
  virtual Index size() const = 0;
  virtual Structure structure() const = 0;

  /// result = B x
  virtual void weigh(In<Scalar> x, Out<Scalar> result) = 0;
  /// result = B A x, given `weighted` = B x.
  virtual void apply_weighted(In<Scalar> x, In<Scalar> weighted, Out<Scalar> result) = 0;
  /// Whether apply_both_weighted() works, which saves half the memory of a basis without symmetry.
  virtual bool knows_adjoint() const { return false; }
  /// `result` as in apply_weighted(), and of_adjoint = A* B x.
  virtual void apply_both_weighted(In<Scalar> /*x*/, In<Scalar> /*weighted*/,
                                   Out<Scalar> /*result*/, Out<Scalar> /*of_adjoint*/) {}
  /// result = (I - hA)⁻¹ x to a relative `accuracy`, given `weighted` = B x. A load without a plain
  /// form is added to `weighted` alone. Returns a bound on the norm of the error.
  virtual double solve(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
                       Out<Scalar> result) = 0;
  /// The same, where `result` holds a guess from which an iterative solver may start.
  virtual double solve_from_guess(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
                                  Out<Scalar> result) {
    return solve(h, x, weighted, accuracy, result);
  }
  /// result = A x + b for an optional weighted load, with accuracy and return value as in solve().
  /// This inverts the mass matrix; only explicit and polynomial methods ask for it.
  virtual double apply(In<Scalar> /*x*/, const Vector<Scalar> * /*weighted_load*/,
                       double /*accuracy*/, Out<Scalar> /*result*/) {
    throw Failure(Status::invalid_argument, "this operator supports the resolvent method only");
  }

  /// States N a with A N = 0 that are orthogonal to all that is left without them, such as the
  /// constant displacements of a free membrane, which B does not even see. A basis is kept free of
  /// them, and their amounts follow from a' = drift(y).
  virtual Index null_dimension() const { return 0; }
  /// Removes N a from x and returns a.
  virtual Vector<Scalar> remove_null_part(Out<Scalar> /*x*/) { return {}; }
  virtual void add_null_part(In<Scalar> /*amounts*/, Out<Scalar> /*x*/) {}
  virtual Vector<Scalar> drift(In<Scalar> /*x*/) { return {}; }

  /// Which norm that of B is. Norm::automatic: it is the only one that the operator knows.
  virtual Norm own_norm() const { return Norm::automatic; }
  /// x in the one of Norm::energy and Norm::l2 that is not own_norm().
  virtual double other_norm(In<Scalar> /*x*/) {
    throw Failure(Status::invalid_argument, "an operator from callbacks has only the norm of its "
                                            "inner product; leave the norm automatic");
  }
  /// For a wave that has shown the frequency `seen`: one below which it surely has none, or 0.
  virtual double certain_lowest_frequency(double /*seen*/) { return 0; }

  /// Guesses, made without solves, of how x is spread over frequencies, and of ‖A‖. 0: none.
  virtual FrequencyEdge guess_frequencies(In<Scalar> /*x*/) {
    return [](double) { return 0.0; };
  }
  /// The same for a wave's displacement during a time `span`.
  virtual FrequencyEdge guess_displacement_frequencies(In<Scalar> x, double /*span*/) {
    return guess_frequencies(x);
  }
  virtual double guess_radius() { return 0; }
  /// Null unless the states are (u, u') of an undamped wave.
  virtual SecondOrderSystem *as_second_order() { return nullptr; }
  virtual Costs costs() const { return {}; }

  const SolverCounts &counts() const { return counts_; }

  /// The norm of x, safe from overflow; NaN if x is not finite.
  double norm(In<Scalar> x);
  Load<Scalar> as_load(In<Scalar> x);

protected:
  void count_solve(long iterations, double seconds);
  void count_setup(double seconds);

private:
  SolverCounts counts_;
};

} // namespace resolvent
