#include "integrators/exponential_runge_kutta.h"

#include "integrators/step_control.h"

namespace resolvent {
namespace {

constexpr int sweeps = 3;

/// The polynomial that is 1 at node `index` and 0 at the other nodes up to `last`.

// Set by trial. A step's allowance goes to its last correction, which estimates its error, to its
// first layer, and to each sweep.
constexpr double part_of_estimate = 0.7;
constexpr double part_of_first_layer = 0.15;
constexpr double part_of_sweep = 0.05;
/// Parts of the run: the first step, what any step may count as, and the shortest step.
constexpr double first_step = 0.02;
constexpr double least_share = 1e-4;
constexpr double shortest_step = 1e-10;
/// The usual safety factor and limits of a controller of the step.
constexpr double step_safety = 0.85;
constexpr double most_shrinking = 0.2;
constexpr double most_growth = 3;

PiecewisePolynomial lagrange_polynomial(int index, int last, double begin, double spacing) {
  std::vector<double> derivatives{1};
  for (int other = 0; other <= last; ++other) {
    if (other == index)
      continue;
    // Leibniz's rule for the product with (t - t_other) / (t_index - t_other).
    const double slope = 1 / (spacing * (index - other));
    derivatives.push_back(0);
    for (Index k = count(derivatives) - 1; k >= 0; --k)
      derivatives[k] = slope * (-other * spacing * derivatives[k] +
                                (k > 0 ? static_cast<double>(k) * derivatives[k - 1] : 0));
  }
  return PiecewisePolynomial({{begin, derivatives}});
}

/// The step with g frozen, and the corrections of the sweeps.
template <typename Scalar>
class SweptStep : public Trajectory<Scalar> {
public:
  std::vector<std::unique_ptr<KrylovStep<Scalar>>> layers;
  double error = 0;

  double end() const override { return layers.front()->end(); }
  void state(double time, Out<Scalar> y) const override {
    y.setZero();
    for (const auto &layer : layers)
      layer->add_state(time, y);
  }
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override {
    Matrix<Scalar> values = layers.front()->evaluate(functionals, times);
    for (Index k = 1; k < count(layers); ++k)
      values += layers[k]->evaluate(functionals, times);
    return values;
  }
  double error_at(const Times &times) const override {
    return error + layers.front()->error_at(times);
  }
};

template <typename Scalar>
class Sweeper {
public:
  Sweeper(const Task<Scalar> &task, const Nonlinearity<Scalar> &nonlinearity, Ledger &ledger,
          Observer<Scalar> &observer)
      : task_(task), nonlinearity_(nonlinearity), ledger_(ledger),
        control_(task, Space::resolvent, ledger, observer) {}

  struct Trial {
    SweptStep<Scalar> step;
    double reference_norm = 0;
    double worst_linear_error = 0;
    /// The last correction over what is allowed; infinite if the step failed.
    double excess = infinity;
  };

  Trial try_step(In<Scalar> y, double end) {
    const double begin = ledger_.time;
    Forcing<Scalar> interpolant{term(nonlinearity_(begin, y), PiecewisePolynomial::monomial(0))};
    if (!is_finite(interpolant.front().load->weighted))
      throw Failure(Status::not_finite, "the nonlinearity is not finite at t = " + brief(begin));
    Forcing<Scalar> forcing = task_.forcing;
    forcing.push_back(interpolant.front());

    Trial trial;
    trial.reference_norm = ledger_.largest_norm;
    end = add_layer(trial, y, forcing, end);
    const double spacing = (end - begin) / sweeps;
    Vector<Scalar> stage(y.size());
    for (int sweep = 1; sweep <= sweeps; ++sweep) {
      Forcing<Scalar> defects;
      for (int node = 1; node <= sweep; ++node) {
        const double time = node == sweeps ? end : begin + node * spacing;
        trial.step.state(time, stage);
        Vector<Scalar> defect = nonlinearity_(time, stage);
        if (!is_finite(defect))
          return trial;
        for (const ForcingTerm<Scalar> &known : interpolant)
          defect -= known.amplitude(time) * known.load->weighted;
        defects.push_back(term(defect, lagrange_polynomial(node, sweep, begin, spacing)));
      }
      if (add_layer(trial, Vector<Scalar>::Zero(y.size()), defects, end) < end)
        return trial;
      interpolant.insert(interpolant.end(), defects.begin(), defects.end());
    }
    trial.step.layers.back()->state(end, stage);
    const double correction = task_.aim.gain(0) * task_.op.norm(stage);
    trial.step.error += correction;
    const double allowed = part_of_estimate * allowance(trial, end, 1).at_output(end);
    trial.excess = correction > 0 ? correction / allowed : 0;
    return trial;
  }

  void honour_stop() const { control_.honour_stop(); }

private:
  static ForcingTerm<Scalar> term(const Vector<Scalar> &weighted,
                                  const PiecewisePolynomial &amplitude) {
    return {std::make_shared<Load<Scalar>>(Load<Scalar>{{}, weighted}), amplitude, true};
  }

  bool is_finite(const Vector<Scalar> &x) const {
    return !task_.op.communicator().any(!(x.array().abs() < 1e100).all());
  }

  /// A part of this step's share of what is left of the tolerance. Very short steps, such as rough
  /// data needs at first, get more than their length's worth.
  Allowance allowance(const Trial &trial, double end, double part) const {
    const double tolerance = task_.planned_tolerance();
    const double norm = trial.reference_norm;
    const bool fixed = task_.options.step > 0;
    const double used = norm > 0 && !fixed ? ledger_.carried_error / norm : 0;
    const double share =
        std::max((end - ledger_.time) / (task_.final_end - ledger_.time), least_share);
    return {part * share * std::max(tolerance - used, 0.0), 0, norm, ledger_.time, end};
  }

  double add_layer(Trial &trial, In<Scalar> y, const Forcing<Scalar> &forcing, double end) {
    const bool correction = !trial.step.layers.empty();
    auto outcome = control_.take(
        y, forcing, end, allowance(trial, end, correction ? part_of_sweep : part_of_first_layer),
        correction);
    trial.reference_norm = outcome.reference_norm;
    trial.step.error += outcome.assessment.error_at_end;
    trial.worst_linear_error += outcome.assessment.worst_error;
    trial.step.layers.push_back(std::move(outcome.step));
    return outcome.assessment.end;
  }

  const Task<Scalar> &task_;
  const Nonlinearity<Scalar> &nonlinearity_;
  Ledger &ledger_;
  StepControl<Scalar> control_;
};

} // namespace

template <typename Scalar>
void integrate_semilinear(const Task<Scalar> &task, const Nonlinearity<Scalar> &nonlinearity,
                          Vector<Scalar> &y, Ledger &ledger, Observer<Scalar> &observer) {
  open_ledger(task, y, ledger);
  Sweeper<Scalar> sweeper(task, nonlinearity, ledger, observer);
  const bool fixed = task.options.step > 0;
  double length = fixed ? task.options.step : first_step * task.final_end;
  while (ledger.time < task.end) {
    const double begin = ledger.time;
    const auto trial = sweeper.try_step(y, step_end(begin, length, task.end));
    const bool accepted = fixed ? std::isfinite(trial.excess) : trial.excess <= 1;
    // A request to stop cuts the corrections short, and that says nothing about the step.
    if (!accepted)
      sweeper.honour_stop();
    const double taken = trial.step.end() - begin;
    if (!fixed)
      length =
          taken * std::clamp(step_safety / std::cbrt(trial.excess), most_shrinking, most_growth);
    if (!accepted && (fixed || length < shortest_step * task.final_end))
      throw Failure(Status::tolerance_not_reached,
                    "no step from t = " + brief(begin, 6) +
                        " meets the tolerance; the solution may blow up there, or rounding may not "
                        "allow this tolerance");
    if (accepted) {
      trial.step.state(trial.step.end(), y);
      ledger.largest_norm = std::max(trial.reference_norm, task.norm(trial.step.end(), y));
      ledger.book(trial.step.end(), trial.step.error,
                  std::max(trial.step.error, trial.worst_linear_error));
      observer.step_done(trial.step, ledger);
    }
    if (ledger.time < task.final_end)
      sweeper.honour_stop();
  }
}

template void integrate_semilinear(const Task<double> &, const Nonlinearity<double> &,
                                   Vector<double> &, Ledger &, Observer<double> &);
template void integrate_semilinear(const Task<Complex> &, const Nonlinearity<Complex> &,
                                   Vector<Complex> &, Ledger &, Observer<Complex> &);

} // namespace resolvent
