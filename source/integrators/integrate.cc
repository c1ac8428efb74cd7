#include "integrators/integrate.h"

#include "integrators/chebyshev.h"
#include "integrators/classical.h"
#include "integrators/krylov_integrator.h"

namespace resolvent {

template <typename Scalar>
MethodChoice choose_method(const Task<Scalar> &task, const Vector<Scalar> &y, double begin) {
  Operator<Scalar> &op = task.op;
  const Options &options = task.options;
  if (options.shift > 0 || options.dimension > 0 || options.step > 0)
    return {Method::resolvent, "a shift, step or dimension is set"};
  if (!task.forcing.empty() || task.end < task.final_end)
    return {Method::resolvent, "the problem has sources"};
  if (op.structure() == Structure::dissipative)
    return {Method::resolvent, "the problem is damped"};

  const double span = task.end - begin;
  const double radius = op.guess_radius() * span;
  const auto stops =
      static_cast<double>(merged_times(task.outputs, task.samples, begin, task.end).size());
  const double logarithm = std::max(-std::log(options.tolerance / stops), 1.0);
  FrequencyEdge frequencies;
  double terms = 25;
  double solves = 3 + logarithm;
  if (op.structure() == Structure::self_adjoint) {
    terms += stops * (2 + std::sqrt(radius / stops * logarithm));
  } else {
    terms += radius + stops * (2 + std::cbrt(radius / stops * logarithm * logarithm));
    frequencies = op.guess_frequencies(y);
    solves += (is_complex<Scalar> ? 0.6 : 1.2) * span * frequencies(options.tolerance / 2);
  }
  const auto size = static_cast<double>(op.communicator().total(op.size()));
  // A basis that fills the whole space is exact for all times.
  if (size <= longest_basis)
    solves = std::min(solves, size);
  const Costs costs = op.costs();
  const double orthogonalisation = 4 * sizeof(Scalar) * std::min<double>(solves, longest_basis) / 2;
  const double small_matrices = 200 * std::pow(std::min<double>(solves, longest_basis), 2);
  const double of_solves =
      size * costs.setup + solves * (size * (costs.solve + orthogonalisation) + small_matrices);
  const double of_series = terms * size * costs.apply;
  const double in_long_steps = size * (costs.solve + 2 * longest_basis * sizeof(Scalar)) +
                               200 * longest_basis * longest_basis;
  const double rate = of_series / in_long_steps / span;
  // That is about a twentieth of a second, within which the model knows nothing.
  if (of_solves < 1e9)
    return {Method::resolvent, "the problem is small", rate, frequencies};
  const bool series = of_series < of_solves;
  const std::string reason = "τ‖A‖ is about " + brief(radius, 2) + ", so about " +
                             brief(std::round(terms), 6) + " Chebyshev terms cost " +
                             (series ? "less" : "more") + " than about " +
                             brief(std::round(solves), 6) + " solves";
  return {series ? Method::chebyshev : Method::resolvent, reason, rate, frequencies};
}

template <typename Scalar>
Ending integrate(const Task<Scalar> &task, Method method, Vector<Scalar> &y, Ledger &ledger,
                 Observer<Scalar> &observer) {
  if (method == Method::chebyshev) {
    integrate_chebyshev(task, y, ledger, observer);
  } else if (!is_classical(method)) {
    const Space space = method == Method::resolvent ? Space::resolvent : Space::polynomial;
    return integrate_krylov(task, space, y, ledger, observer);
  } else if (task.options.step > 0) {
    const double steps = std::ceil((task.end - ledger.time) / task.options.step - 1e-6);
    check_work(steps, task.options);
    integrate_classical(task, method, std::max(std::lround(steps), 1L), y, ledger, observer);
  } else {
    const StepCount found = count_steps(task, method, y, ledger, observer);
    integrate_classical(task, method, found.steps, y, ledger, observer);
    ledger.carried_error += found.error;
    ledger.largest_error = std::max(ledger.largest_error, ledger.carried_error);
  }
  return Ending::done;
}

template MethodChoice choose_method(const Task<double> &, const Vector<double> &, double);
template MethodChoice choose_method(const Task<Complex> &, const Vector<Complex> &, double);
template Ending integrate(const Task<double> &, Method, Vector<double> &, Ledger &,
                          Observer<double> &);
template Ending integrate(const Task<Complex> &, Method, Vector<Complex> &, Ledger &,
                          Observer<Complex> &);

} // namespace resolvent
