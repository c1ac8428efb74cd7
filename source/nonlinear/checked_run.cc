#include "nonlinear/checked_run.h"

#include "nonlinear/collocation.h"
#include "nonlinear/implicit_stepper.h"
#include "nonlinear/radau_stepper.h"

#include <utility>

namespace resolvent {
namespace {

/// The companion's accuracy over the main solution's, and the part of their distance that counts
/// as the error of the latter. That leaves a margin of 6 on errors that follow the accuracy.
constexpr double roughness = 30;
constexpr double part_of_distance = 0.2;
/// An amplified error has one shape, which the companion may nearly miss by chance.
constexpr double part_of_amplified_distance = 2;
/// Steps of the same length would have the same errors, so the main ones are at most a part of the
/// companion's. After rough data, the error of the first falls slowly with its length.
constexpr double part_of_step = 0.5;
constexpr double part_of_first_step = 0.2;
/// Of the main solution. The companion must still resemble it, and rounding is the other limit.
constexpr double roughest_accuracy = 1e-3;
constexpr double finest_accuracy = 1e-14;
/// The first accuracy over the tolerance, where errors do not decay.
constexpr double part_for_lasting_errors = 0.1;
/// The factors by which a new start is more accurate. The least is squared each time.
constexpr double first_tightening = 4;
constexpr double most_for_lateness = 30;
constexpr double most_tightening = 1e4;
/// Beyond this relative error, the two solutions say little about each other.
constexpr double saturation = 0.02;
/// An output is not resolved before this part of the first step after rough data.
constexpr double earliest_output = 0.4;

template <typename Scalar>
Vector<Scalar> as_vector(const State &state) {
  if constexpr (is_complex<Scalar>)
    return state.col(0) + Complex(0, 1) * state.col(1);
  else
    return state.reshaped();
}

template <typename Scalar>
State as_state(const Vector<Scalar> &y, Index components) {
  State state(is_complex<Scalar> ? y.size() : y.size() / components, components);
  if constexpr (is_complex<Scalar>)
    state << y.real(), y.imag();
  else
    state.reshaped() = y;
  return state;
}

template <typename Scalar>
class StepperTrajectory : public Trajectory<Scalar> {
public:
  StepperTrajectory(const Stepper &stepper, double error) : stepper_(stepper), error_(error) {}

  double end() const override { return stepper_.end(); }
  void state(double time, Out<Scalar> y) const override {
    y = as_vector<Scalar>(stepper_.state(time));
  }
  double error_at(const Times & /*times*/) const override { return error_; }

  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override {
    const Matrix<double> last = stepper_.coordinates(end());
    const auto seen = [&](const State &state) { return functionals(as_vector<Scalar>(state)); };
    State state = State::Zero(stepper_.vectors().rows(), last.cols());
    Matrix<Scalar> values(seen(state).size(), count(times));
    if (count(times) <= last.size() / 2) {
      for (Index j = 0; j < count(times); ++j)
        values.col(j) = seen(stepper_.state(times[j]));
      return values;
    }
    Matrix<Scalar> of_vectors(values.rows(), last.size());
    for (Index k = 0; k < last.size(); ++k, state.setZero()) {
      state.col(k / last.rows()) = stepper_.vectors().col(k % last.rows());
      of_vectors.col(k) = seen(state);
    }
    for (Index j = 0; j < count(times); ++j)
      values.col(j) = of_vectors * Vector<Scalar>(stepper_.coordinates(times[j]).reshaped());
    return values;
  }

private:
  const Stepper &stepper_;
  double error_;
};

} // namespace

template <typename Scalar>
double CheckedRun<Scalar>::first_accuracy() const {
  const bool errors_last = system_.structure.oscillates() || op_.amplifies();
  return task_->options.tolerance *
         (errors_last && task_->options.step == 0 ? part_for_lasting_errors : 1);
}

template <typename Scalar>
std::unique_ptr<Stepper> CheckedRun<Scalar>::make_stepper(double accuracy) {
  const Options &options = task_->options;
  // A stepper measures heat and Schrödinger's equation in l2 whatever the options say.
  const bool has_same_norm = system_.structure.has_velocity() || options.norm != Norm::energy;
  const bool is_current = options.relative_to == RelativeTo::current;
  StepperSetting setting{
      accuracy,
      task_->final_end - begin_,
      options,
      task_->solve_accuracy,
      [=] { return !has_same_norm ? 0
                   : is_current   ? current_norm_
                                  : progress_->largest_norm; },
      [this] {
        check_work(static_cast<double>(counts_.solves), task_->options);
        check_request(observer_->poll(progress_->time));
      },
      method_ == Method::automatic && options.step == 0 && system_.structure.oscillates()};
  if (radau_length_ > 0)
    return make_radau_stepper(system_, setting, radau_length_, counts_);
  return is_classical(method_) ? make_implicit_stepper(system_, method_, setting, counts_)
                               : make_collocation(op_, setting);
}

template <typename Scalar>
double CheckedRun<Scalar>::latest_end(double time) const {
  double end = std::min(task_->end, system_.latest_end(time));
  const auto output = std::upper_bound(task_->outputs.begin(), task_->outputs.end(), time);
  if (output != task_->outputs.end() && !is_classical(method_))
    end = std::min(end, std::max(task_begin_ + (*output - task_begin_) / earliest_output, *output));
  return task_->end - end < 1e-9 * (end - time) ? task_->end : end;
}

/// Its own errors may make it fail where the main solution would not.
template <typename Scalar>
bool CheckedRun<Scalar>::step_companion() {
  try {
    companion_->step(latest_end(companion_->end()), infinity);
    return true;
  } catch (const Failure &failure) {
    if (failure.status() != Status::tolerance_not_reached || ++failures_of_companion_ > 1)
      throw;
    return false;
  }
}

template <typename Scalar>
void CheckedRun<Scalar>::step_main() {
  if (!companion_)
    return main_->step(task_->end, infinity);
  const bool is_first = main_->end() == task_begin_ && !system_.structure.oscillates();
  main_->step(companion_->end(), (is_first ? part_of_first_step : part_of_step) *
                                     (companion_->end() - companion_->begin()));
}

template <typename Scalar>
bool CheckedRun<Scalar>::step_both() {
  const double now = progress_->time;
  try {
    if (companion_ && companion_->end() <= now && !step_companion())
      return false;
    step_main();
    return true;
  } catch (const NoLastingBasis &resignation) {
    radau_length_ = resignation.length;
  }
  for (const auto &[stepper, accuracy] :
       {std::pair(&main_, accuracy_), {&companion_, roughness * accuracy_}}) {
    const State state = (*stepper)->state(now);
    *stepper = make_stepper(accuracy);
    (*stepper)->start(now, state);
  }
  observer_->change_method(Method::resolvent,
                           "no basis lasts, so Radau's method of order 9 goes on from t = " +
                               brief(now));
  return step_both();
}

/// The error of heat may decay before an output shows it. At one time alone the two solutions may
/// agree by chance, so the second half of the way to each output counts.
template <typename Scalar>
bool CheckedRun<Scalar>::must_hold(double time) const {
  if (system_.structure.oscillates() || accuracy_ <= finest_accuracy)
    return true;
  const Times &outputs = task_->outputs;
  const auto next = std::lower_bound(outputs.begin(), outputs.end(), time);
  const double last = next == outputs.begin() ? begin_ : *std::prev(next);
  return 2 * time >= last + (next == outputs.end() ? task_->final_end : *next);
}

template <typename Scalar>
auto CheckedRun<Scalar>::compare() -> std::optional<Loss> {
  const Task<Scalar> &task = *task_;
  RunProgress &progress = *progress_;
  const double inherited = progress.carried_error - error_;
  const double part = op_.amplifies() ? part_of_amplified_distance : part_of_distance;
  double largest_error = 0;
  worst_error_ = error_;
  Times times = times_between(task.outputs, main_->begin(), main_->end());
  const Index outputs = count(times);
  // A classical method cannot follow the start of rough data, which no output may ever show.
  if (main_->end() == (is_classical(method_) ? task.end : companion_->end()))
    times.push_back(main_->end());
  for (Index k = 0; k < count(times); ++k) {
    const State state = main_->state(times[k]);
    const double norm = task.norm(times[k], as_vector<Scalar>(state));
    const double reference = std::max(progress.largest_norm, norm);
    const double error =
        epsilon * norm +
        part * task.difference_norm(as_vector<Scalar>(companion_->state(times[k]) - state));
    const bool counts_alone = task.options.relative_to == RelativeTo::current &&
                              (k < outputs || times[k] == task.final_end);
    const bool holds = must_hold(times[k]);
    const double allowed = std::max(task.planned_tolerance(), holds ? 0 : saturation) *
                           (counts_alone ? norm : reference);
    if (!(inherited + error <= allowed))
      return Loss{times[k], (inherited + error) / allowed};
    largest_error = std::max(largest_error, holds ? error : 0);
    progress.largest_norm = reference;
    if (counts_alone && norm > 0)
      progress.largest_ratio = std::max(progress.largest_ratio, (inherited + error) / norm);
    error_ = error;
    worst_error_ = std::max(worst_error_, error);
  }

  progress.carried_error = inherited + error_;
  progress.largest_error = std::max(progress.largest_error, inherited + largest_error);
  return std::nullopt;
}

template <typename Scalar>
std::string CheckedRun<Scalar>::tighten(const Loss &loss) {
  const std::string place = "at t = " + brief(loss.time, 6) + " the error passes the tolerance";
  if (accuracy_ <= finest_accuracy)
    throw Failure(Status::tolerance_not_reached,
                  place + " even with steps as accurate as rounding allows. The equation "
                          "amplifies errors, as in chaos or where a solution may blow up. The "
                          "results until then hold; shorten Time/End, loosen the tolerance, or set "
                          "Solver/Step for a run without error control");
  // The earlier the loss, the more growth is still to come.
  const double lateness = (loss.time - begin_) / (task_->final_end - begin_);
  const double for_lateness =
      std::min(std::pow(lateness, system_.structure.oscillates() ? -1.5 : -0.5), most_for_lateness);
  least_tightening_ = is_classical(method_) ? first_tightening
                                            : std::clamp(std::pow(least_tightening_, 2),
                                                         first_tightening, most_tightening);
  const double factor = std::clamp(2 * std::fmin(loss.excess, most_tightening) * for_lateness,
                                   least_tightening_, most_tightening);
  const double before = std::exchange(accuracy_, std::max(accuracy_ / factor, finest_accuracy));
  main_.reset();
  companion_.reset();
  return place + ", so the run starts again " + brief(std::round(before / accuracy_), 6) +
         " times as accurate";
}

template <typename Scalar>
std::optional<std::string> CheckedRun<Scalar>::advance(const Task<Scalar> &task, Vector<Scalar> &y,
                                                       RunProgress &progress,
                                                       Observer<Scalar> &observer) {
  task_ = &task;
  progress_ = &progress;
  observer_ = &observer;
  task_begin_ = progress.time;
  note_initial_norm(task, y, progress);
  current_norm_ = task.norm(progress.time, y);
  const State start = as_state(y, system_.structure.components());
  if (!main_) {
    begin_ = progress.time;
    if (!is_classical(method_))
      op_.freeze(begin_, start);
    if (accuracy_ == 0)
      accuracy_ = std::clamp(first_accuracy(), finest_accuracy, roughest_accuracy);
    if (task.options.step > 0)
      check_work((task.final_end - begin_) / task.options.step, task.options);
    main_ = make_stepper(accuracy_);
    companion_ = task.options.step > 0 ? nullptr : make_stepper(roughness * accuracy_);
    difference_ = 0 * start;
    error_ = 0;
  }
  main_->start(progress.time, start);
  if (companion_)
    companion_->start(progress.time, start + difference_);
  while (progress.time < task.end) {
    if (!step_both())
      return tighten({progress.time});
    const double error_before = error_;
    if (const std::optional<Loss> loss = companion_ ? compare() : std::nullopt)
      return tighten(*loss);
    progress.time = main_->end();
    y = as_vector<Scalar>(main_->state(progress.time));
    current_norm_ = task.norm(progress.time, y);
    progress.largest_norm = std::max(progress.largest_norm, current_norm_);
    progress.largest_dimension =
        std::max(progress.largest_dimension, static_cast<int>(main_->vectors().cols()));
    progress.h = op_.shift();
    ++progress.steps;
    observer.step_done(StepperTrajectory<Scalar>(*main_, worst_error_ - error_before), progress);
  }
  if (companion_)
    difference_ = companion_->state(task.end) - main_->state(task.end);
  return std::nullopt;
}

template class CheckedRun<double>;
template class CheckedRun<Complex>;

} // namespace resolvent
