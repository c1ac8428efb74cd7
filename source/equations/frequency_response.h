#pragma once

#include "equations/spectrum_survey.h"
#include "equations/time_structure.h"
#include "krylov/approximation.h"

#include <optional>

namespace resolvent {

/// The amplitudes of the data, on the unknowns.
struct HarmonicData {
  /// The columns are the load's real part, what K, M and D make of the prescribed values, and the
  /// load's imaginary part.
  static constexpr Index columns = 5;
  Matrix<double> loads;
  /// The squares of those values alone in K and M.
  double stiffness_square = 0;
  double mass_square = 0;
};

/// The amplitude u of the solution Re(u exp(iωt)).
struct Harmonic {
  /// The coordinates in the basis hold until the next frequency is asked for.
  Vector<Complex> coordinates;
  /// This rank's share of the functionals.
  Vector<Complex> observed;
  double norm = 0;
  /// Bounds on the error in that norm, and in the norm of S.
  double error = 0;
  double shifted_error = 0;
  /// Otherwise the residual is true, but how near a resonance is comes from the basis alone.
  bool is_bound = true;

  /// Bounds the error over the norm of the true solution.
  double relative_error() const {
    return error == 0 ? 0 : error < norm ? error / (norm - error) : infinity;
  }
};

/// Solves (K + iωD - ω²M) u = f, or for heat (K + iωM) u = f, at any number of frequencies from one
/// factorisation and one growing basis. K is symmetric. See docs/method.md. All is collective.
class FrequencyResponse {
public:
  /// The automatic norm is that of M. The highest frequencies should be asked for first. `poll` is
  /// called after each solve.
  FrequencyResponse(Pencil &pencil, const TimeStructure &structure, HarmonicData data,
                    double lowest, double highest, const Options &options,
                    Functionals<double> functionals, std::function<void()> poll);
  FrequencyResponse(const FrequencyResponse &) = delete;
  FrequencyResponse &operator=(const FrequencyResponse &) = delete;
  ~FrequencyResponse();

  /// For an angular frequency. It meets the tolerance, relative to its own norm, unless rounding
  /// forbids that.
  Harmonic at(double frequency);
  Vector<Complex> amplitude(const Harmonic &harmonic) const;
  /// Times Harmonic::shifted_error, this bounds the error of c* u.
  double gain_of(In<double> c);

  const SolverCounts &counts() const { return counts_; }
  Index dimension() const { return basis_->dimension(); }

private:
  struct Factors;
  struct Galerkin;

  void set_up_solver();
  bool sharpen();
  double solve(In<double> b, Out<double> x);
  Factors factors_at(double frequency) const;
  Galerkin project(const Factors &factors) const;
  void measure(const Factors &factors, const Galerkin &solution, Harmonic &harmonic) const;
  void extend(const Vector<Complex> &residual);
  void observe(Harmonic &harmonic);

  bool has_velocity_;
  bool in_energy_;
  HarmonicData data_;
  Options options_;
  Functionals<double> functionals_;
  std::function<void()> poll_;
  Index most_vectors_;
  /// Each solve has this accuracy.
  double accuracy_;
  SolverCounts counts_;
  std::unique_ptr<ShiftedSolver<double>> solver_;
  ShiftedStiffness system_;
  std::unique_ptr<HarmonicBasis> basis_;
  std::unique_ptr<SpectrumSurvey> survey_;
  /// The functionals of each vector of the basis.
  Matrix<double> seen_;
};

} // namespace resolvent
