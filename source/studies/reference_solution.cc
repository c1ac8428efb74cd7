#include "studies/reference_solution.h"

#include "equations/make_operator.h"
#include "integrators/chebyshev/chebyshev.h"
#include "integrators/resolvent/krylov_integrator.h"

namespace resolvent {
namespace {

void apply_to_modes(const Modes &modes, Equation equation, int j, double time, Components &y) {
  for (Vector<double> &component : y)
    modes.transform(component);
  for (Index k = 0; k < modes.eigenvalues.size(); ++k)
    structure_of(equation).advance_mode(modes.eigenvalues[k], j, time, k, y);
  for (Vector<double> &component : y)
    modes.transform(component);
}

template <typename Scalar>
Vector<Scalar> by_resolvent_method(Operator<Scalar> &op, int j, double time, Vector<Scalar> y,
                                   double memory_limit) {
  Task<Scalar> task(op, time);
  task.options.tolerance = 1e-9;
  task.options.memory_limit = memory_limit;
  if (j > 0) {
    task.forcing.push_back({std::make_shared<Load<Scalar>>(op.as_load(y / std::pow(time, j))),
                            PiecewisePolynomial::monomial(j - 1)});
    y.setZero();
  }
  RunProgress progress;
  Observer<Scalar> nobody;
  integrate_krylov(task, KrylovSpace::resolvent, y, progress, nobody);
  check_tolerance(progress, task.options);
  return y;
}

} // namespace

template <typename Scalar>
Vector<Scalar> reference_solution(System &system, int j, double time, const Vector<Scalar> &y,
                                  double memory_limit) {
  const Equation equation = system.model().equation;
  const std::optional<Modes> modes = system.modes();
  if (modes && (!structure_of(equation).has_velocity() || system.pencil().well_depth() == 0)) {
    Components components = to_components(equation, y);
    apply_to_modes(*modes, equation, j, time, components);
    return to_state<Scalar>(components);
  }
  const std::unique_ptr<Operator<Scalar>> op = make_operator<Scalar>(equation, system.pencil());
  if (op->structure() == Structure::dissipative)
    return by_resolvent_method(*op, j, time, y, memory_limit);
  ChebyshevSeries<Scalar> series(*op, j);
  const Index terms = series.terms_for(time, 1e-15);
  check_work(static_cast<double>(terms), Options{});
  return series.sum(time, y, terms, 1e-13).value;
}

template Vector<double> reference_solution(System &, int, double, const Vector<double> &, double);
template Vector<Complex> reference_solution(System &, int, double, const Vector<Complex> &, double);

} // namespace resolvent
