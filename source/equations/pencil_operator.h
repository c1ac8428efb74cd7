#pragma once

#include "krylov/spectral_measure.h"
#include "solvers/shifted_solver.h"

namespace resolvent {

/// What the equations share: the pencil, one solver that is kept while h stays the same, and
/// solves with the mass matrix.
template <typename Scalar>
class PencilOperator : public Operator<Scalar>,
                       public Stepping<Scalar>,
                       public Norms<Scalar>,
                       public Guesses<Scalar>,
                       public Precision {
public:
  PencilOperator(Pencil &pencil, Index size, Structure structure)
      : Operator<Scalar>(pencil.communicator(), size, structure), pencil_(pencil) {
    this->extras().stepping = this;
    this->extras().norms = this;
    this->extras().guesses = this;
    this->extras().precision = this;
  }

  using Operator<Scalar>::communicator;
  double radius() override { return pencil_.guess_largest_eigenvalue(); }
  double solve(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
               Out<Scalar> result) final {
    return resolve({h, accuracy, false}, x, weighted, result);
  }
  double solve_from_guess(double h, In<Scalar> x, In<Scalar> weighted, double accuracy,
                          Out<Scalar> result) final {
    return resolve({h, accuracy, true}, x, weighted, result);
  }
  Norm own_norm() const override { return Norm::l2; }
  double other_norm(In<Scalar> x) override;
  Costs costs() const override { return pencil_.costs(); }
  bool extend_precision() override;

protected:
  struct Solve {
    double h;
    double accuracy;
    bool from_guess;
  };

  enum class Weight { mass, stiffness };
  /// sqrt(x* M x) or sqrt(x* K x), safe from overflow.
  double weighted_norm(Weight weight, In<double> x);

  Pencil &pencil() const { return pencil_; }
  virtual std::unique_ptr<ShiftedSolver<Scalar>> set_up(double h) = 0;
  /// As Operator::solve. By default the shifted matrix is that of the whole state.
  virtual double resolve(const Solve &how, In<Scalar> /*x*/, In<Scalar> weighted,
                         Out<Scalar> result) {
    return solve_shifted(how, weighted, result);
  }
  double solve_shifted(const Solve &how, In<Scalar> b, Out<Scalar> x);
  /// x = M⁻¹ b. Returns a bound on the error in the norm of M.
  double solve_mass(In<double> b, double accuracy, Out<double> x);
  /// The reciprocals of the diagonal of M.
  const Vector<double> &inverse_mass();

  /// Ritz values of M⁻¹K and the norms of x's components there, from a few Lanczos steps with a
  /// diagonal in place of M.
  struct Spectrum {
    Vector<double> eigenvalues;
    Vector<double> amplitudes;
  };
  Spectrum rough_spectrum(In<double> x);

private:
  Pencil &pencil_;
  double h_ = 0;
  bool has_energy_norm_ = false;
  std::unique_ptr<ShiftedSolver<Scalar>> solver_;
  std::unique_ptr<ShiftedSolver<double>> mass_solver_;
  Vector<double> inverse_mass_;
};

} // namespace resolvent
