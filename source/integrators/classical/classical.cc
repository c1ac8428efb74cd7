#include "integrators/classical/classical.h"

#include "base/threads.h"
#include "integrators/linear_segment.h"
#include "integrators/scrambled_norm.h"
#include "integrators/signals/amplitude_size.h"

namespace resolvent {
namespace {

template <typename Scalar>
class Scheme {
public:
  Scheme(const Task<Scalar> &task, Method method, double step, double accuracy)
      : task_(task), op_(task.op), method_(method), step_(step), accuracy_(accuracy),
        weighted_(task.op.size()), next_(task.op.size()) {}

  void advance(double time, long steps, Vector<Scalar> &y) {
    if (method_ == Method::leapfrog) {
      leapfrog(time, steps, y);
      return;
    }
    for (long k = 0; k < steps; ++k) {
      const double begin = time + static_cast<double>(k) * step_;
      if (method_ == Method::explicit_euler) {
        op_.stepping().apply(y, load(begin), accuracy_, next_);
        y += step_ * next_;
      } else if (method_ == Method::implicit_euler) {
        implicit_step(begin, step_, y);
        y.swap(next_);
      } else {
        // Crank-Nicolson is half a step of implicit Euler, extrapolated.
        implicit_step(begin, step_ / 2, y);
        assign(y, 2.0 * next_ - y);
      }
    }
  }

private:
  const Vector<Scalar> *load(double time) {
    if (task_.forcing.empty())
      return nullptr;
    load_.setZero(op_.size());
    for (const ForcingTerm<Scalar> &term : task_.forcing)
      load_ += term.amplitude(time) * term.load->weighted;
    return &load_;
  }

  void implicit_step(double begin, double h, const Vector<Scalar> &y) {
    op_.weigh(y, weighted_);
    if (const Vector<Scalar> *source = load(begin + h))
      weighted_ += h * *source;
    assign(next_, y);
    op_.stepping().solve_from_guess(h, y, weighted_, accuracy_, next_);
  }

  void leapfrog(double time, long steps, Vector<Scalar> &y) {
    SecondOrderSystem *system = op_.as_second_order();
    if (system == nullptr)
      throw Failure(Status::invalid_argument, "leapfrog needs a wave equation without damping");
    if constexpr (!is_complex<Scalar>) {
      Out<double> u = y.head(y.size() / 2);
      Out<double> v = y.tail(y.size() / 2);
      system->kick(u, load(time), step_ / 2, accuracy_, v);
      for (long k = 1; k <= steps; ++k) {
        assign(u, u + step_ * v);
        system->kick(u, load(time + static_cast<double>(k) * step_), k < steps ? step_ : step_ / 2,
                     accuracy_, v);
      }
    }
  }

  const Task<Scalar> &task_;
  Operator<Scalar> &op_;
  Method method_;
  double step_;
  double accuracy_;
  Vector<Scalar> weighted_;
  Vector<Scalar> next_;
  Vector<Scalar> load_;
};

/// A norm that only an unstable method reaches.
template <typename Scalar>
double implausible_norm(const Task<Scalar> &task, Method method, double begin,
                        const Vector<Scalar> &y) {
  Operator<Scalar> &op = task.op;
  double reach = op.norm(y);
  // The norm of a load takes a solve with the mass matrix, which a stable method can do without.
  if (!task.forcing.empty() && method != Method::explicit_euler && method != Method::leapfrog)
    return std::numeric_limits<double>::max();
  const double span = task.end - begin;
  Vector<Scalar> load(y.size());
  for (const ForcingTerm<Scalar> &term : task.forcing) {
    op.stepping().apply(Vector<Scalar>::Zero(y.size()), &term.load->weighted, 0.1, load);
    reach += op.norm(load) * span * AmplitudeSize(term.amplitude.window(begin, span, span)).peak;
  }
  return 1e6 * reach + scrambled_norm<Scalar>(op, y);
}

} // namespace

template <typename Scalar>
void integrate_classical(const Task<Scalar> &task, Method method, long steps, Vector<Scalar> &y,
                         RunProgress &progress, Observer<Scalar> &observer) {
  check_work(static_cast<double>(steps), task.options);
  note_initial_norm(task, y, progress);
  const double start = progress.time;
  const double step = (task.end - start) / static_cast<double>(steps);
  const double accuracy = task.solve_accuracy > 0
                              ? task.solve_accuracy
                              : 0.1 * task.options.tolerance / static_cast<double>(steps);
  Scheme<Scalar> scheme(task, method, step, std::max(accuracy, 1e-15));
  const Times stops = merged_times(task.outputs, task.samples, start, task.end);
  const auto time_of = [&](long k) {
    return k == steps ? task.end : start + static_cast<double>(k) * step;
  };
  const double largest_plausible = implausible_norm(task, method, start, y);
  const long longest_batch = method == Method::leapfrog ? 256 : 8;
  Vector<Scalar> before;
  for (long done = 0; done < steps;) {
    // The step in which the observer will look is taken alone.
    const double stop = *std::upper_bound(stops.begin(), stops.end() - 1, progress.time);
    const auto unobserved = static_cast<long>((stop - start) / step - 1e-6) - done;
    const long batch = std::clamp(unobserved, 1L, std::min(longest_batch, steps - done));
    before = y;
    scheme.advance(progress.time, batch, y);
    if (!(task.op.norm(y) <= largest_plausible)) {
      y = before;
      throw Failure(Status::not_finite, "the method is unstable with the step " + brief(step) +
                                            "; shorten the step or use an implicit method");
    }
    const double begin = progress.time;
    done += batch;
    progress.time = time_of(done);
    progress.steps += batch;
    if (task.norm_may_rise())
      progress.largest_norm = std::max(progress.largest_norm, task.norm(progress.time, y));
    observer.step_done(LinearSegment<Scalar>(begin, before, progress.time, y, 0), progress);
    if (progress.time < task.final_end)
      check_request(observer.poll(progress.time));
  }
}

template void integrate_classical(const Task<double> &, Method, long, Vector<double> &,
                                  RunProgress &, Observer<double> &);
template void integrate_classical(const Task<Complex> &, Method, long, Vector<Complex> &,
                                  RunProgress &, Observer<Complex> &);

} // namespace resolvent
