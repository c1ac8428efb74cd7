#pragma once

#include "base/communicator.h"
#include "base/row_sink.h"

namespace resolvent {

/// M u'' + K u = 0, for methods that work on profiles, which are half as long as its states (u,
/// u'). All but the accessors is collective.
class SecondOrderSystem {
public:
  virtual ~SecondOrderSystem() = default;

  virtual const Communicator &communicator() const = 0;
  /// v += step·u'' for an optional weighted load.
  virtual void kick(In<double> u, const Vector<double> *weighted_load, double step, double accuracy,
                    Out<double> v) = 0;

  virtual void apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) = 0;
  /// x = (M + h²K)⁻¹ b to a relative accuracy. Returns a bound on the error in that matrix's norm.
  virtual double solve_profile(double h, In<double> b, double accuracy, Out<double> x) = 0;
  /// Returns null unless M is diagonal.
  virtual const Vector<double> *inverse_of_diagonal_mass() = 0;
  /// The largest frequency that a few Lanczos steps from the profile find, with the diagonal of M.
  virtual double highest_frequency_in(In<double> profile) = 0;
  virtual void stream_stiffness(In<double> x, const RowSink<double> &sink) = 0;
  /// K on two profiles at once, held as the real and the imaginary part.
  virtual void stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) = 0;

  /// The means over the parts on which K annihilates constants.
  virtual Vector<double> remove_means(Out<double> profile) = 0;
  virtual void add_means(In<double> means, Out<double> profile) = 0;
};

} // namespace resolvent
