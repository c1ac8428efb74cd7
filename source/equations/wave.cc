#include "equations/wave.h"

#include "base/threads.h"
#include "krylov/common_profile.h"
#include "solvers/definiteness.h"

namespace resolvent {

WaveOperator::WaveOperator(Pencil &pencil)
    : PencilOperator(pencil, 2 * pencil.size(),
                     pencil.has_damping() ? Structure::dissipative : Structure::skew_adjoint),
      half_(pencil.size()), null_modes_(pencil, true), force_(half_) {
  if (!pencil.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "the stiffness matrix of a wave equation must be symmetric");
  extras().null_modes = &null_modes_;
  extras().adjoint = this;
  extras().second_order = pencil.has_damping() ? nullptr : this;
}

void WaveOperator::weigh(In<double> x, Out<double> result) {
  pencil().apply_stiffness(x.head(half_), result.head(half_));
  pencil().apply_mass(x.tail(half_), result.tail(half_));
}

void WaveOperator::apply_weighted(In<double> x, In<double> weighted, Out<double> result) {
  pencil().apply_stiffness(x.tail(half_), result.head(half_));
  assign(result.tail(half_), -weighted.head(half_));
  if (pencil().has_damping()) {
    pencil().apply_damping(x.tail(half_), force_);
    result.tail(half_) -= force_;
  }
}

void WaveOperator::apply_both_weighted(In<double> x, In<double> weighted, Out<double> result,
                                       Out<double> of_adjoint) {
  apply_weighted(x, weighted, result);
  assign(of_adjoint, -result);
  // apply_weighted() has left D v there.
  if (pencil().has_damping())
    of_adjoint.tail(half_) -= 2 * force_;
}

double WaveOperator::certain_lowest_frequency(double seen) {
  if (!lowest_frequency_) {
    lowest_frequency_ = 0;
    // The data need not excite the lowest modes, so that these may lie well below what it shows.
    for (const double part : {0.6, 0.1, 0.01})
      if (null_modes_.count() == 0 &&
          is_positive_definite(pencil(), {-std::pow(part * seen, 2), 1})) {
        lowest_frequency_ = part * seen;
        break;
      }
  }
  return *lowest_frequency_;
}

double WaveOperator::resolve(const Solve &how, In<double> x, In<double> weighted,
                             Out<double> result) {
  const double h = how.h;
  // For x = (f, g): (M + hD + h²K) v = M g - h K f and u = f + h v. The norm that the solver
  // measures its error in is then at least the energy norm of the error in (u, v).
  assign(force_, weighted.tail(half_) - h * weighted.head(half_));
  const double error = solve_shifted(how, force_, result.tail(half_));
  assign(result.head(half_), x.head(half_) + h * result.tail(half_));
  return error;
}

double WaveOperator::apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
                           Out<double> result) {
  pencil().apply_stiffness(x.head(half_), force_);
  if (pencil().has_damping()) {
    pencil().apply_damping(x.tail(half_), result.head(half_));
    force_ += result.head(half_);
  }
  if (weighted_load != nullptr)
    force_ -= weighted_load->tail(half_);
  result.head(half_) = x.tail(half_);
  if (pencil().has_diagonal_mass()) {
    result.tail(half_) = -inverse_mass().cwiseProduct(force_);
    return 0;
  }
  force_ = -force_;
  return solve_mass(force_, accuracy, result.tail(half_));
}

void WaveOperator::kick(In<double> u, const Vector<double> *weighted_load, double step,
                        double accuracy, Out<double> v) {
  if (const Vector<double> *inverse = inverse_of_diagonal_mass()) {
    pencil().stream_stiffness(u, RowSink<double>([&](Index first, In<double> forces) {
                                const auto rows = Eigen::seqN(first, forces.size());
                                v(rows) -= step * (*inverse)(rows).cwiseProduct(forces);
                              }));
    if (weighted_load != nullptr)
      assign(v, v + step * inverse->cwiseProduct(weighted_load->tail(half_)));
    return;
  }
  pencil().apply_stiffness(u, force_);
  if (weighted_load != nullptr)
    force_ -= weighted_load->tail(half_);
  Vector<double> deceleration(half_);
  solve_mass(force_, accuracy, deceleration);
  v -= step * deceleration;
}

FrequencyEdge WaveOperator::frequencies(In<double> x, double span) {
  Spectrum of_u;
  Spectrum of_v;
  if (const std::optional<CommonProfile> common = find_common_profile(communicator(), x)) {
    of_u = of_v = rough_spectrum(common->profile);
    of_u.amplitudes *= std::abs(common->in_u);
    of_v.amplitudes *= std::abs(common->in_v);
  } else {
    of_u = rough_spectrum(x.head(half_));
    of_v = rough_spectrum(x.tail(half_));
  }
  const Vector<double> frequencies_of_u = of_u.eigenvalues.cwiseAbs().cwiseSqrt();
  const Vector<double> frequencies_of_v = of_v.eigenvalues.cwiseAbs().cwiseSqrt();
  if (span > 0)
    of_v.amplitudes.array() /= frequencies_of_v.array().max(1 / span);
  else
    of_u.amplitudes.array() *= frequencies_of_u.array();
  std::vector<SpectralMeasure> parts(2);
  parts[0].add(frequencies_of_u, of_u.amplitudes);
  parts[1].add(frequencies_of_v, of_v.amplitudes);
  return highest_edge(std::move(parts), std::hypot(of_u.amplitudes.norm(), of_v.amplitudes.norm()));
}

double WaveOperator::highest_frequency_in(In<double> profile) {
  const Vector<double> squares = rough_spectrum(profile).eigenvalues;
  return squares.size() > 0 ? std::sqrt(squares.cwiseAbs().maxCoeff()) : 0;
}

Costs WaveOperator::costs() const {
  const Costs profile = pencil().costs();
  // With a diagonal mass matrix, two Chebyshev terms share a pass over K.
  return {profile.solve / 2 + 250, profile.setup / 2,
          profile.apply / (pencil().has_diagonal_mass() && !pencil().has_damping() ? 3 : 2) + 20};
}

} // namespace resolvent
