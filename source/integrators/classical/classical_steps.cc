// Finds by trial runs how many steps a classical method needs.

#include "integrators/classical/classical.h"
#include "integrators/signals/amplitude_size.h"
#include "integrators/spectral_radius.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

namespace resolvent {
namespace {

/// Tells an observer which part of all steps is done, those of trial runs included.
template <typename Scalar>
class StepProgress : public Observer<Scalar> {
public:
  /// For a run of `steps` from `begin` to `end`, with other runs before and after it.
  struct Steps {
    double before;
    double now;
    double after;
  };
  StepProgress(Observer<Scalar> &outer, double begin, double end, const Steps &steps)
      : outer_(outer), begin_(begin), span_(end - begin), steps_(steps) {}

  Request poll(double time) override {
    const double done = steps_.before + steps_.now * (time - begin_) / span_;
    return outer_.poll(begin_ + span_ * done / (steps_.before + steps_.now + steps_.after));
  }
  void step_done(const Trajectory<Scalar> &step, const RunProgress &progress) override {
    outer_.step_done(step, progress);
  }

private:
  Observer<Scalar> &outer_;
  double begin_;
  double span_;
  Steps steps_;
};

/// Runs with ever more steps, each of which is compared with the one before.
template <typename Scalar>
class Trials : private Observer<Scalar> {
public:
  struct Findings {
    /// The largest distance from the run before. Infinity if either of them was unstable.
    double difference = 0;
    /// A quarter of the largest second difference of the steps at an output. It is twice the error
    /// of interpolating, and the size of the stiff parts whose sign Crank-Nicolson flips in every
    /// step, which two runs may well agree on.
    double roughness = 0;
    double largest_norm = 0;
  };

  Trials(const Task<Scalar> &task, Method method, const Vector<Scalar> &y,
         const RunProgress &progress)
      : task_(task), method_(method), start_(y), progress_(progress),
        span_(task.end - progress.time) {
    const double room = task.op.communicator().min(
        task.options.memory_limit / static_cast<double>(sizeof(Scalar) * (y.size() + 1)));
    outputs_ = thinned(merged_times(task.outputs, {}, progress.time, task.end),
                       std::lround(std::clamp(room / 2, 2.0, 1e6)));
    task_.outputs.clear();
  }

  Findings run(long steps, Observer<Scalar> &reporter) {
    reporter_ = &reporter;
    steps_ = steps;
    step_ = span_ / static_cast<double>(steps);
    findings_ = {};
    checks_ = merged_times(outputs_, early_times(), progress_.time, task_.end);
    next_check_ = 0;
    task_.samples.clear();
    for (const double time : checks_)
      for (const double back : {1.5, 0.5})
        task_.samples.push_back(progress_.time +
                                (static_cast<double>(step_after(time)) - back) * step_);
    std::sort(task_.samples.begin(), task_.samples.end());
    latest_[2] = start_;
    Vector<Scalar> y = start_;
    RunProgress scratch = progress_;
    try {
      integrate_classical(task_, method_, steps, y, scratch, *this);
    } catch (const Failure &failure) {
      if (failure.status() != Status::not_finite)
        throw;
      states_.clear();
      return {infinity, infinity, progress_.largest_norm};
    }
    findings_.largest_norm = scratch.largest_norm;
    return findings_;
  }

private:
  /// Implicit Euler wipes out the oscillations that it cannot follow, and two runs then agree
  /// without them. They differ at the time when it happens, to within a factor of 2.
  Times early_times() const {
    Times times;
    if (method_ == Method::implicit_euler && task_.op.structure() != Structure::self_adjoint)
      for (int halvings = std::ilogb(steps_) + 2; halvings > 0; --halvings)
        times.push_back(progress_.time + std::ldexp(span_, -halvings));
    return times;
  }

  /// The last of the three steps around a time.
  long step_after(double time) const {
    return std::clamp(std::lround(std::ceil((time - progress_.time) / step_)), 2L, steps_);
  }

  Request poll(double time) override {
    return reporter_->poll(time) == Request::stop ? Request::stop : Request::proceed;
  }

  void step_done(const Trajectory<Scalar> &step, const RunProgress &progress) override {
    std::rotate(latest_.begin(), latest_.begin() + 1, latest_.end());
    latest_[2].resize(start_.size());
    step.state(step.end(), latest_[2]);
    const long done = progress.steps - progress_.steps;
    for (; next_check_ < count(checks_) && step_after(checks_[next_check_]) <= done;
         ++next_check_) {
      const double time = checks_[next_check_];
      const double from_middle = (time - step.end()) / step_ + 1;
      compare(time,
              latest_[1] + std::abs(from_middle) * (latest_[from_middle > 0 ? 2 : 0] - latest_[1]));
    }
  }

  void compare(double time, Vector<Scalar> state) {
    const double output = *std::lower_bound(outputs_.begin(), outputs_.end(), time);
    const auto earlier = states_.find(time);
    if (output == time)
      findings_.roughness = std::max(
          findings_.roughness, task_.difference_norm(latest_[0] - 2 * latest_[1] + latest_[2]) / 4);
    if (earlier != states_.end())
      findings_.difference =
          std::max(findings_.difference, left_after(output - time, state - earlier->second));
    else if (output == time)
      findings_.difference = infinity;
    states_[time] = std::move(state);
  }

  /// The norm of an error after a time, if it goes on decaying as it does now.
  double left_after(double time, Vector<Scalar> error) const {
    Operator<Scalar> &op = task_.op;
    const double norm = op.norm(error);
    const double size = task_.difference_norm(error);
    if (time == 0 || !(norm > 0))
      return size;
    error /= norm;
    Vector<Scalar> weighted(error.size());
    Vector<Scalar> image(error.size());
    op.weigh(error, weighted);
    op.apply_weighted(error, weighted, image);
    return size *
           std::exp(time * std::min(std::real(op.communicator().sum(error.dot(image))), 0.0));
  }

  Task<Scalar> task_;
  Method method_;
  const Vector<Scalar> &start_;
  const RunProgress &progress_;
  double span_;
  /// With the end, and thinned if the memory has no room for all their states.
  Times outputs_;
  std::map<double, Vector<Scalar>> states_;

  // This belongs to the present run.
  Observer<Scalar> *reporter_ = nullptr;
  long steps_ = 0;
  double step_ = 0;
  Times checks_;
  Index next_check_ = 0;
  std::array<Vector<Scalar>, 3> latest_;
  Findings findings_;
};

/// Fewer steps than these would be unstable, or could step over a pulse.
template <typename Scalar>
double fewest_steps(const Task<Scalar> &task, Method method, double begin) {
  const double span = task.end - begin;
  double steps = 16;
  if (method == Method::explicit_euler || method == Method::leapfrog)
    steps += span * estimate_spectral_radius(task.op) / 2;
  for (const ForcingTerm<Scalar> &term : task.forcing) {
    const AmplitudeSize size(term.amplitude.window(begin, span, span));
    steps = std::max(steps, 2 / size.finest_piece(task.options.tolerance));
  }
  return std::ceil(steps);
}

/// The next trial's steps over the last one's, if so many times more are needed.
double next_ratio(double needed) {
  return std::clamp(needed / 2, 2.0, 4.0);
}

/// The steps of the trials that follow one with `steps` until there are enough, and of the run.
double steps_to_come(double steps, double enough) {
  double sum = 0;
  while (steps < enough) {
    steps *= next_ratio(enough / steps);
    sum += steps;
  }
  return sum + steps;
}

} // namespace

template <typename Scalar>
StepCount count_steps(const Task<Scalar> &task, Method method, const Vector<Scalar> &y,
                      const RunProgress &progress, Observer<Scalar> &observer) {
  const double order = method == Method::crank_nicolson || method == Method::leapfrog ? 2 : 1;
  const double share = (task.end - progress.time) / (task.final_end - progress.time);
  Trials<Scalar> trials(task, method, y, progress);
  double steps = fewest_steps(task, method, progress.time);
  // Until there is an estimate: what one well resolved oscillation would take.
  double expected = std::max(2 * steps, std::pow(task.options.tolerance, -1 / order));
  double spent = 0;
  double ratio = 2;
  double last_ratio = 2;
  double last_difference = infinity;
  for (;;) {
    check_work(steps, task.options);
    StepProgress<Scalar> reporter(observer, progress.time, task.end,
                                  {spent, steps, steps_to_come(steps, expected)});
    const auto found = trials.run(std::lround(steps), reporter);
    spent += steps;
    // Rough data converges more slowly than smooth data. So half an order is given away, or more
    // if the runs show less, and more than twice the steps are trusted no further than twice.
    const double seen = std::log(last_difference / found.difference) / std::log(last_ratio);
    const double trusted = std::isfinite(seen) ? std::clamp(seen, 0.5, order - 0.5) : 0.5;
    const double error = std::max(found.difference / (std::exp2(trusted) - 1), found.roughness);
    const double allowed =
        (task.planned_tolerance() * found.largest_norm - progress.carried_error) * share;
    if (error <= std::max(allowed, 0.0))
      return {std::lround(steps), error, spent};
    double needed = 2;
    if (std::isfinite(error)) {
      // What the estimate would be now after a run with half the steps.
      const double hoped = found.difference * (std::exp2(order) - 1) /
                           (std::pow(ratio, order) - 1) / (std::exp2(order - 0.5) - 1);
      needed =
          allowed > 0 ? std::pow(std::max(hoped, found.roughness) / allowed, 1 / order) : infinity;
      check_work(0.1 * needed * steps, task.options);
    }
    last_difference = found.difference;
    last_ratio = std::exchange(ratio, next_ratio(needed));
    expected = std::max(needed * steps, std::isfinite(error) ? 0 : expected);
    steps = std::ceil(ratio * steps);
  }
}

template <typename Scalar>
void integrate_classical_to_tolerance(const Task<Scalar> &task, Method method, Vector<Scalar> &y,
                                      RunProgress &progress, Observer<Scalar> &observer) {
  const StepCount found = count_steps(task, method, y, progress, observer);
  StepProgress<Scalar> reporter(observer, progress.time, task.end,
                                {found.trial_steps, static_cast<double>(found.steps), 0});
  integrate_classical(task, method, found.steps, y, progress, reporter);
  progress.carried_error += found.error;
  progress.largest_error = std::max(progress.largest_error, progress.carried_error);
}

template StepCount count_steps(const Task<double> &, Method, const Vector<double> &,
                               const RunProgress &, Observer<double> &);
template StepCount count_steps(const Task<Complex> &, Method, const Vector<Complex> &,
                               const RunProgress &, Observer<Complex> &);
template void integrate_classical_to_tolerance(const Task<double> &, Method, Vector<double> &,
                                               RunProgress &, Observer<double> &);
template void integrate_classical_to_tolerance(const Task<Complex> &, Method, Vector<Complex> &,
                                               RunProgress &, Observer<Complex> &);

} // namespace resolvent
