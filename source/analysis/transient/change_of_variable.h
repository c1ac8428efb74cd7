#pragma once

#include "analysis/transient/offset.h"
#include "integrators/growth.h"
#include "loads/sources.h"

namespace resolvent {

/// Goes between the solution u and the state y that the integrator advances:
///
///     u(t) = level + Σ lifts(t) + gain(t)·phase(t)·y(t)
///
/// The level is a constant offset, the lifts carry the Dirichlet data of the current window, the
/// gain takes out the growth that matrices may allow, and the phase that of a potential's level.
/// Each makes y cheaper to advance than u, or its error bound valid. All but the accessors is
/// collective.
template <typename Scalar>
class ChangeOfVariable {
public:
  /// Makes the one that has only the lifts of the window, which may change while this lives.
  ChangeOfVariable(System &system, const Window &window) : system_(system), window_(window) {}

  /// Takes out the growth, if Matrices/Allow growth is set and there is some.
  void take_out_growth(double end);
  /// Takes out the offset, or the level of the potential, that suits the initial state.
  void take_out_level(const LoadCase &loads, const Components &initial, Norm norm);

  /// The matrices of y's equation.
  Pencil &pencil() const { return lowered_pencil_ ? *lowered_pencil_ : system_.pencil(); }
  const Offset &offset() const { return offset_; }
  const Growth &growth() const { return growth_; }
  double potential_level() const { return potential_.value; }
  /// Whether the tolerance refers to the norm of y itself.
  bool keeps_norm() const {
    return window_.lifts.empty() && offset_.mean == 0 && offset_.level == 0 && growth_.rate() == 0;
  }
  /// Lets the tolerance refer to the whole solution, and no longer to what varies about the offset.
  void refer_to_whole() {
    offset_.mean = 0;
    offset_.is_held = false;
  }

  /// The unknowns must be those of u less the level.
  Vector<Scalar> state_of(double time, Components unknowns) const;
  /// Gives u less the level.
  Solution variation(double time, const Vector<Scalar> &y) const;
  Solution with_level(const Solution &variation) const;
  /// The norm that the tolerance refers to. It is never above that of u, for which the tolerance
  /// thus holds as well.
  double reference_norm(double time, In<Scalar> y, Norm kind) const;

  /// The highest derivative in time of the Dirichlet data of a real equation, at all nodes.
  Vector<double> prescribed_rate(double time) const;
  /// Turns this rank's share of the values of y at the probes into that of u. `at_probes` takes a
  /// field at the nodes.
  void complete(Matrix<Scalar> &values, const Times &times,
                const std::function<Vector<double>(const Vector<double> &)> &at_probes) const;

private:
  Complex phase(double time) const { return std::polar(1.0, -potential_.value * time); }

  System &system_;
  const Space &space_ = system_.space();
  const Window &window_;
  Offset offset_;
  PotentialLevel potential_;
  Growth growth_;
  std::unique_ptr<Pencil> lowered_pencil_;
};

} // namespace resolvent
