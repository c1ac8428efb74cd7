#include "analysis/transient/recorder.h"

#include "integrators/linear_segment.h"
#include "postprocess/derived_fields.h"

#include <algorithm>
#include <utility>

namespace resolvent {
namespace {

/// So many of the probes' values are held at a time, and then written.
constexpr Index probe_values_at_once = 1 << 19;
/// The part of the run within which the probes are taken to change, as by their default interval.
constexpr double finest_signal = 1.0 / 500;

} // namespace

template <typename Scalar>
Recorder<Scalar>::Recorder(const LoadCase &loads, Sink &sink, const Evolution<Scalar> &evolution,
                           StateOutput &output, const Recorded &earlier)
    : all_(loads.parameters()), space_(loads.system().space()), sink_(sink), evolution_(evolution),
      output_(output), recorded_(earlier), time_(evolution.progress().time),
      carried_error_(evolution.progress().carried_error) {
  std::vector<ResultTable> tables = output.tables(earlier.history_rows, earlier.probe_rows);
  std::vector<std::string> names = probes_.names(false);
  for (std::string &name : names)
    name.insert(0, "d").append("_dt");
  if (all_.output.probe_rates)
    tables.push_back(
        {"probe_rates.csv", probes_.columns("t", names), has_rates_ ? earlier.probe_rows : 0});
  sink.open(space_, tables);
}

template <typename Scalar>
void Recorder<Scalar>::start() {
  time_ = -1;
  const Vector<Scalar> &y = evolution_.state();
  record(LinearSegment<Scalar>(0, y, 0, y, 0));
}

template <typename Scalar>
void Recorder<Scalar>::record(const Trajectory<Scalar> &step) {
  const Stopwatch watch;
  record_states(step);
  const Times probe_times = times_between(schedule_.probes, time_, step.end());
  const Index probe_times_at_once = 1 + probe_values_at_once / (1 + probes_.weights().rows());
  for (Index first = 0; first < std::max<Index>(count(probe_times), 1);
       first += probe_times_at_once)
    record_probes(
        step, {probe_times.begin() + first,
               probe_times.begin() + std::min(first + probe_times_at_once, count(probe_times))});

  const Times outputs = times_between(schedule_.outputs, time_, step.end());
  const Times samples = merged_times(times_between(schedule_.history, time_, step.end()),
                                     probe_times, time_, step.end());
  Times unchecked;
  std::set_difference(samples.begin(), samples.end() - 1, outputs.begin(), outputs.end(),
                      std::back_inserter(unchecked));
  if (!unchecked.empty())
    recorded_.sample_error =
        std::max(recorded_.sample_error, carried_error_ + step.error_at(thinned(unchecked, 32)));
  time_ = step.end();
  carried_error_ = evolution_.progress().carried_error;
  seconds_ += watch.seconds();
}

template <typename Scalar>
void Recorder<Scalar>::record_states(const Trajectory<Scalar> &step) {
  const Times snapshots =
      all_.output.snapshots ? times_between(schedule_.outputs, time_, step.end()) : Times();
  const Times history = times_between(schedule_.history, time_, step.end());
  Vector<Scalar> y(evolution_.state().size());
  for (const double time : merged_times(snapshots, history, time_, step.end())) {
    const bool is_snapshot = std::binary_search(snapshots.begin(), snapshots.end(), time);
    const bool is_history = std::binary_search(history.begin(), history.end(), time);
    if (!is_snapshot && !is_history)
      continue;
    step.state(time, y);
    const Solution solution = evolution_.solution(time, y);
    if (is_snapshot)
      sink_.add_snapshot(time, result_fields(solution));
    if (is_history) {
      const Vector<double> rate =
          all_.output.fluxes ? evolution_.variable().prescribed_rate(time) : Vector<double>();
      output_.add_row(sink_, time, solution, &rate);
      ++recorded_.history_rows;
    }
  }
}

template <typename Scalar>
void Recorder<Scalar>::record_probes(const Trajectory<Scalar> &step, Times times) {
  if (!times.empty())
    sink_.add_rows("probes.csv", probe_rows(times, at_probes(step, times), true));
  recorded_.probe_rows += count(times);
  if (!all_.output.probe_rates || step.end() == 0)
    return;
  // The start has a rate only once there is a step.
  if (!std::exchange(has_rates_, true))
    times.insert(times.begin(), 0);
  const auto values_at = [&](const Times &nodes) { return at_probes(step, nodes); };
  if (!times.empty())
    sink_.add_rows("probe_rates.csv",
                   probe_rows(times,
                              rates_at<Scalar>(values_at, times, time_, step.end(),
                                               finest_signal * all_.time.end),
                              false));
}

template <typename Scalar>
Matrix<Scalar> Recorder<Scalar>::at_probes(const Trajectory<Scalar> &step,
                                           const Times &times) const {
  const auto seen = [&](const Vector<double> &nodal) -> Vector<double> {
    return probes_.weights() * nodal;
  };
  const Functionals<Scalar> functionals = [&](In<Scalar> y) {
    Components components = to_components<Scalar>(all_.model.equation, y);
    for (Vector<double> &component : components)
      component = seen(space_.to_nodes(component));
    return to_state<Scalar>(components);
  };
  Matrix<Scalar> values = step.evaluate(functionals, times);
  evolution_.variable().complete(values, times, seen);
  space_.communicator().sum(values.data(), values.size());
  return values;
}

template <typename Scalar>
std::vector<std::vector<double>> Recorder<Scalar>::probe_rows(const Times &times,
                                                              const Matrix<Scalar> &values,
                                                              bool with_derived) const {
  std::vector<std::vector<double>> rows;
  for (Index j = 0; j < count(times); ++j)
    rows.push_back(
        row_at(times[j], probes_.values(to_components<Scalar>(all_.model.equation, values.col(j)),
                                        with_derived)));
  return rows;
}

template class Recorder<double>;
template class Recorder<Complex>;

} // namespace resolvent
