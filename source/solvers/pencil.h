#pragma once

#include "krylov/operator.h"

#include <resolvent/solvers/linear_solver.h>

#include <array>
#include <functional>
#include <memory>
#include <variant>

namespace resolvent {

/// The factors of M, K and the damping matrix D in a shifted matrix.
struct Weights {
  double mass;
  double stiffness;
  double damping = 0;
};

/// A shifted matrix with its preconditioner. All is collective.
template <typename Scalar>
class ShiftedSystem {
public:
  virtual ~ShiftedSystem() = default;
  virtual void multiply(In<Scalar> x, Out<Scalar> y) = 0;
  virtual void precondition(In<Scalar> x, Out<Scalar> y) = 0;
  /// The preconditioner is the inverse, up to rounding.
  virtual bool is_exact() const = 0;
};

template <typename Scalar>
using LinearMap = std::function<void(In<Scalar>, Out<Scalar>)>;

/// A system from two functions.
template <typename Scalar>
class ComposedSystem : public ShiftedSystem<Scalar> {
public:
  ComposedSystem(LinearMap<Scalar> matrix, LinearMap<Scalar> inverse, bool exact)
      : matrix_(std::move(matrix)), inverse_(std::move(inverse)), exact_(exact) {}
  void multiply(In<Scalar> x, Out<Scalar> y) override { matrix_(x, y); }
  void precondition(In<Scalar> x, Out<Scalar> y) override { inverse_(x, y); }
  bool is_exact() const override { return exact_; }

private:
  LinearMap<Scalar> matrix_;
  LinearMap<Scalar> inverse_;
  bool exact_;
};

/// Groups of unknowns that no matrix couples to the others.
struct Parts {
  Index count = 0;
  /// For each unknown its group, or -1. Empty if there is no group.
  std::vector<int> group;
};

/// How the K that a pencil applies differs from the matrix that it was given, which it made
/// symmetric or singular within the rounding of the entries. The rates are norms of M⁻¹ times the
/// difference, so their unit is that of an eigenvalue.
struct StiffnessChange {
  /// What even entries in full double precision cannot tell from zero.
  double rounding_rate = 0;
  /// The rest, for entries that were saved with fewer digits.
  double rate = 0;
  /// The search for null vectors was given up, so the energy may not see all displacements.
  bool null_space_unknown = false;
};

class NullSpace;

/// M, K and perhaps D, however they are stored. M is symmetric and positive definite.
/// All but the accessors is collective.
class Pencil {
public:
  virtual ~Pencil() = default;

  virtual const Communicator &communicator() const = 0;
  virtual Index size() const = 0;
  virtual bool is_symmetric() const { return true; }
  virtual bool has_damping() const { return false; }
  virtual bool has_diagonal_mass() const { return true; }

  virtual void apply_mass(In<double> x, Out<double> y) = 0;
  virtual void apply_stiffness(In<double> x, Out<double> y) = 0;
  virtual void apply_damping(In<double> /*x*/, Out<double> y) { y.setZero(); }
  virtual Vector<double> mass_diagonal() = 0;
  /// Makes products with K and D sum in extended precision from now on, and those of the systems
  /// that are set up later. Returns false if that changes nothing.
  virtual bool extend_precision() { return false; }

  // These follow from the above, but stored matrices do them in fewer passes.
  virtual void apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness);
  virtual void apply_mass_to_pair(In<Complex> x, Out<Complex> y);
  virtual void stream_stiffness(In<double> x, const RowSink<double> &sink);
  virtual void stream_stiffness(In<Complex> x, const RowSink<Complex> &sink);
  /// y = (M + ih(K - level·M)) x
  void apply_complex_shifted(double h, In<Complex> x, Out<Complex> y, double level = 0);

  virtual std::unique_ptr<ShiftedSystem<double>> system(const Weights &weights) = 0;
  /// M + ih(K - level·M) with an exact inverse, if that is the solver of choice; else null.
  virtual std::unique_ptr<ShiftedSystem<Complex>> factorize_complex(double /*h*/,
                                                                    double /*level*/) {
    return nullptr;
  }

  /// From now on, so many of the last shifted matrices keep their factors or preconditioners, for
  /// the two functions below to hand out again.
  void keep_systems(Index most) { kept_.most = most; }
  std::unique_ptr<ShiftedSystem<double>> shifted(const Weights &weights);
  std::unique_ptr<ShiftedSystem<Complex>> shifted_complex(double h, double level);
  /// How often they have done so.
  virtual long reuses() const { return kept_.reuses; }

  /// K times the vector that is 1 at all unknowns, with the digits that a product may cancel.
  virtual Vector<double> stiffness_of_constant();
  /// The parts on which a symmetric K annihilates constants.
  virtual Parts floating_parts() { return {}; }
  /// At least those constants. Call this before any product or solve that must agree with it,
  /// since it may round K to a matrix that annihilates the vectors exactly.
  virtual std::shared_ptr<const NullSpace> null_space();
  /// Final once null_space() has been called.
  virtual StiffnessChange stiffness_change() const { return {}; }
  /// Some s >= 0 for which K + sM is positive semidefinite.
  virtual double well_depth() { return 0; }
  /// A μ >= 0 for which K + K* + 2μM is positive semidefinite, and too large by at most
  /// 0.5/duration unless μ·duration is in the thousands. A form's matrices are taken to need none.
  virtual double logarithmic_norm(double /*duration*/) { return 0; }
  /// Guesses that of M⁻¹K, within about a factor of 2.
  virtual double guess_largest_eigenvalue() = 0;
  /// The costs are for real vectors, and `apply` is that of M⁻¹K.
  virtual Costs costs() const = 0;
  /// The name of the last solver that was set up.
  virtual std::string solver_name() const = 0;
  /// A user's own solver need not fail on a matrix that is indefinite.
  virtual bool has_foreign_solver() const { return false; }

protected:
  void forget_systems() { kept_.systems.clear(); }

private:
  struct KeptSystem {
    std::array<double, 3> weights;
    std::variant<std::shared_ptr<ShiftedSystem<double>>, std::shared_ptr<ShiftedSystem<Complex>>>
        system;
  };
  struct Kept {
    Index most = 0;
    long reuses = 0;
    /// The one that was used last stands last.
    std::vector<KeptSystem> systems;
  };

  template <typename Scalar, typename Make>
  std::unique_ptr<ShiftedSystem<Scalar>> kept_or_new(const std::array<double, 3> &weights,
                                                     const Make &make);

  Kept kept_;
};

/// Throws the failure of a Cholesky factorisation.
[[noreturn]] void fail_as_indefinite();

/// Applies a real linear map to the real and the imaginary part.
template <typename Map>
void apply_to_parts(const Map &map, In<Complex> x, Out<Complex> y) {
  Vector<double> part = x.real();
  Vector<double> image(x.size());
  map(part, image);
  part = x.imag();
  y.real() = image;
  map(part, image);
  y.imag() = image;
}

} // namespace resolvent
