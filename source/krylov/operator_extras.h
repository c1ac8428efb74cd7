// What an Operator may offer besides its three methods. Each class as it stands here is the answer
// of an operator that offers nothing.
#pragma once

#include "base/failure.h"
#include "krylov/second_order_system.h"
#include "krylov/spectral_measure.h"

#include <resolvent/integrators/options.h>

namespace resolvent {

/// For all methods but the resolvent method. Accuracies and return values are as in
/// Operator::solve.
template <typename Scalar>
class Stepping {
public:
  virtual ~Stepping() = default;
  /// result = A x + b for an optional weighted load. This inverts the mass matrix.
  virtual double apply(In<Scalar> /*x*/, const Vector<Scalar> * /*weighted_load*/,
                       double /*accuracy*/, Out<Scalar> /*result*/) {
    refuse();
  }
  /// Operator::solve, where `result` holds a guess from which an iterative solver may start.
  virtual double solve_from_guess(double /*h*/, In<Scalar> /*x*/, In<Scalar> /*weighted*/,
                                  double /*accuracy*/, Out<Scalar> /*result*/) {
    refuse();
  }

private:
  [[noreturn]] static void refuse() {
    throw Failure(Status::invalid_argument, "this operator supports the resolvent method only");
  }
};

/// States N a with A N = 0 that are orthogonal to all that is left without them, such as the
/// constant displacements of a free membrane, which B does not even see. A basis is kept free of
/// them, and their amounts follow from a' = drift(y).
template <typename Scalar>
class NullModes {
public:
  virtual ~NullModes() = default;
  virtual Index count() const { return 0; }
  /// Removes N a from x and returns a.
  virtual Vector<Scalar> remove(Out<Scalar> /*x*/) const { return {}; }
  virtual void add(In<Scalar> /*amounts*/, Out<Scalar> /*x*/) const {}
  virtual Vector<Scalar> drift(In<Scalar> /*x*/) const { return {}; }
};

/// Measures errors in another norm than that of B.
template <typename Scalar>
class Norms {
public:
  virtual ~Norms() = default;
  /// Which norm that of B is. Norm::automatic: it is the only one that the operator knows.
  virtual Norm own_norm() const { return Norm::automatic; }
  /// x in the one of Norm::energy and Norm::l2 that is not own_norm().
  virtual double other_norm(In<Scalar> /*x*/) {
    throw Failure(Status::invalid_argument, "an operator from callbacks has only the norm of its "
                                            "inner product; leave the norm automatic");
  }
  /// For a wave that has shown the frequency `seen`: one below which it surely has none, or 0.
  virtual double certain_lowest_frequency(double /*seen*/) { return 0; }
};

/// For a stiff problem, such as a thin plate in bending, whose products cancel most of their
/// digits.
class Precision {
public:
  virtual ~Precision() = default;
  /// Trades time for less rounding from now on. Returns false if there is no more to gain.
  virtual bool extend_precision() { return false; }
};

/// Costs count the bytes that are moved for each entry of a state.
struct Costs {
  double solve = 3000;
  double setup = 10000;
  double apply = 1000;
};

/// Made without solves. They steer choices, never results.
template <typename Scalar>
class Guesses {
public:
  virtual ~Guesses() = default;
  /// How x is spread over frequencies: in its own norm if `span` is 0, and else in a wave's
  /// displacement during that time.
  virtual FrequencyEdge frequencies(In<Scalar> /*x*/, double /*span*/) {
    return [](double) { return 0.0; };
  }
  /// ‖A‖, or 0.
  virtual double radius() { return 0; }
  virtual Costs costs() const { return {}; }
};

/// Saves half the memory of a basis without symmetry.
template <typename Scalar>
class Adjoint {
public:
  virtual ~Adjoint() = default;
  /// `result` as in Operator::apply_weighted, and of_adjoint = A* B x.
  virtual void apply_both_weighted(In<Scalar> x, In<Scalar> weighted, Out<Scalar> result,
                                   Out<Scalar> of_adjoint) = 0;
};

template <typename Scalar>
struct Extras {
  template <typename Extra>
  static Extra *none() {
    static Extra answer;
    return &answer;
  }

  Stepping<Scalar> *stepping = none<Stepping<Scalar>>();
  NullModes<Scalar> *null_modes = none<NullModes<Scalar>>();
  Norms<Scalar> *norms = none<Norms<Scalar>>();
  Guesses<Scalar> *guesses = none<Guesses<Scalar>>();
  Precision *precision = none<Precision>();
  Adjoint<Scalar> *adjoint = nullptr;
  SecondOrderSystem *second_order = nullptr;
};

} // namespace resolvent
