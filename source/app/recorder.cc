#include "app/recorder.h"

#include "input/text.h"
#include "integrators/linear_segment.h"

#include <algorithm>

namespace resolvent {
namespace {

/// Bounds the memory of the probes' values.
constexpr Index probe_times_at_once = 8192;

Row probe_columns(const std::vector<std::string> &names, Index probes) {
  Row columns{"t"};
  for (Index probe = 1; probe <= probes; ++probe)
    for (const std::string &name : names)
      columns.push_back(name + "_" + std::to_string(probe));
  return columns;
}

} // namespace

Probes locate_probes(const Parameters &parameters, const Discretization &space) {
  Probes probes;
  const Setting &list = parameters.output.probes;
  for (const std::string &point : split(list.text, ';'))
    probes.push_back(locate(space, list.with_text(point), parameters.model.constants));
  return probes;
}

template <typename Scalar>
Recorder<Scalar>::Recorder(const Parameters &parameters, const Folder &folder,
                           const Evolution<Scalar> &evolution, Probes probes,
                           const Recorded &earlier)
    : evolution_(evolution), space_(evolution.solution().space),
      equation_(parameters.model.equation), norm_(parameters.solver.norm),
      writes_snapshots_(parameters.output.snapshots), schedule_(parameters),
      probes_(std::move(probes)), series_(folder, space_, earlier.snapshots),
      history_(folder, "history.csv", {"t", "norm", "energy", "integral"}, earlier.history_rows),
      sample_error_(earlier.sample_error), time_(evolution.ledger().time),
      carried_error_(evolution.ledger().carried_error) {
  if (!probes_.empty())
    probe_file_.emplace(folder, "probes.csv", probe_columns(space_.result_names(), count(probes_)),
                        earlier.probe_rows);
  if (!earlier.snapshots.empty())
    series_.write_index();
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
  for (Index first = 0; first < count(probe_times); first += probe_times_at_once)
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
    sample_error_ = std::max(sample_error_, carried_error_ + step.error_at(thinned(unchecked, 32)));
  time_ = step.end();
  carried_error_ = evolution_.ledger().carried_error;
  seconds_ += watch.seconds();
}

template <typename Scalar>
void Recorder<Scalar>::record_states(const Trajectory<Scalar> &step) {
  const Times snapshots =
      writes_snapshots_ ? times_between(schedule_.outputs, time_, step.end()) : Times();
  const Times history = times_between(schedule_.history, time_, step.end());
  Vector<Scalar> y(evolution_.op().size());
  for (const double time : merged_times(snapshots, history, time_, step.end())) {
    const bool is_snapshot = std::binary_search(snapshots.begin(), snapshots.end(), time);
    const bool is_history = std::binary_search(history.begin(), history.end(), time);
    if (!is_snapshot && !is_history)
      continue;
    step.state(time, y);
    const Solution solution = evolution_.solution(time, y);
    if (is_snapshot)
      series_.add(time, solution.fields());
    if (is_history)
      history_.append({{to_text(time), to_text(solution.norm(norm_)), to_text(solution.energy()),
                        to_text(solution.integral())}});
  }
}

template <typename Scalar>
void Recorder<Scalar>::record_probes(const Trajectory<Scalar> &step, const Times &times) {
  const auto at_probes = [&](const Vector<double> &nodal) {
    Vector<double> values(count(probes_));
    for (Index probe = 0; probe < values.size(); ++probe)
      values[probe] = probes_[probe].dot(nodal);
    return values;
  };
  const Functionals<Scalar> functionals = [&](In<Scalar> y) {
    Components components = to_components<Scalar>(equation_, y);
    for (Vector<double> &component : components)
      component = at_probes(space_.to_nodes(component));
    return to_state<Scalar>(components);
  };
  Matrix<Scalar> values = step.evaluate(functionals, times);
  evolution_.complete(values, times, at_probes);
  space_.communicator().sum(values.data(), values.size());

  std::vector<Row> rows;
  for (Index j = 0; j < count(times); ++j) {
    Row &row = rows.emplace_back(Row{to_text(times[j])});
    const Components at_time = to_components<Scalar>(equation_, values.col(j));
    for (Index probe = 0; probe < count(probes_); ++probe)
      for (const Vector<double> &component : at_time)
        row.push_back(to_text(component[probe]));
  }
  probe_file_->append(rows);
}

template <typename Scalar>
Recorded Recorder<Scalar>::recorded() {
  if (!series_.snapshots().empty())
    series_.write_index();
  return {series_.snapshots(), history_.rows(), probe_file_ ? probe_file_->rows() : 0,
          sample_error_};
}

template class Recorder<double>;
template class Recorder<Complex>;

} // namespace resolvent
