#include "equations/functional_gains.h"

#include "solvers/shifted_solver.h"

namespace resolvent {

Matrix<double> functional_gains(Pencil &pencil, const TimeStructure &structure,
                                const ErrorMeasure &measure, Index functionals,
                                const std::function<Vector<double>(Index)> &weights_of) {
  const auto dual_norms = [&](const Weights &weights) {
    Vector<double> norms = Vector<double>::Constant(functionals, infinity);
    try {
      const auto solver = make_solver(pencil, weights);
      for (Index k = 0; k < functionals; ++k)
        norms[k] = dual_norm(pencil.communicator(), *solver, weights_of(k));
    } catch (const Failure &) {
      // The run's results stand without these bounds.
    }
    return norms;
  };
  Matrix<double> gains = dual_norms({1, 0}).replicate(1, structure.components());
  if (!structure.has_velocity())
    return gains / measure.scale;
  // The energy bounds u* K u. With the integral of the velocity it bounds u* M u too, which a body
  // that floats needs. The factor 2 covers what the basis itself displaces.
  if (measure.displacement)
    gains.col(1).setConstant(infinity);
  else
    gains.col(0) = std::sqrt(2) * dual_norms({std::pow(2 * measure.run_length, -2), 1});
  return gains;
}

} // namespace resolvent
