#include "analysis/transient/recorder.h"

#include "input/text.h"
#include "integrators/linear_segment.h"

#include <algorithm>

namespace resolvent {
namespace {

/// Bounds the memory of the probes' values.
constexpr Index probe_times_at_once = 8192;
/// The part of the run within which the probes are taken to change, as by their default interval.
constexpr double finest_signal = 1.0 / 500;

Row history_columns(const std::vector<NamedMotion> &motions) {
  Row columns{"t", "norm", "energy"};
  if (motions.empty())
    columns.emplace_back("integral");
  for (const NamedMotion &motion : motions)
    columns.push_back("momentum_" + motion.name);
  return columns;
}

} // namespace

StateFiles::StateFiles(const Parameters &parameters, const Folder &folder, Discretization &space,
                       Quantities &quantities, const Recorded &earlier)
    : norm_(parameters.solver.norm), quantities_(quantities),
      motions_(space.directions() > 1 ? space.rigid_motions() : std::vector<NamedMotion>()),
      series_(folder, space, {parameters.output.materials, parameters.output.gradients},
              earlier.snapshots),
      history_(folder, "history.csv", history_columns(motions_), earlier.history_rows) {
  Row columns = quantities.names();
  columns.insert(columns.begin(), "t");
  if (columns.size() > 1)
    quantity_file_.emplace(folder, "quantities.csv", columns, earlier.history_rows);
  if (!earlier.snapshots.empty())
    series_.write_index();
}

std::vector<double> StateFiles::add_row(double time, const Solution &solution,
                                        const Vector<double> *prescribed_rate) {
  std::vector<double> values;
  if (quantity_file_) {
    values = quantities_.at(solution, time, prescribed_rate);
    quantity_file_->append({row_at(time, values)});
  }
  std::vector<double> sizes{solution.norm(norm_), quantities_.energy(solution, time)};
  if (motions_.empty())
    sizes.push_back(solution.integral());
  for (const NamedMotion &motion : motions_)
    sizes.push_back(solution.moment(motion.nodal, 1));
  history_.append({row_at(time, sizes)});
  return values;
}

template <typename Scalar>
Recorder<Scalar>::Recorder(const Parameters &parameters, const Folder &folder,
                           const Evolution<Scalar> &evolution, Watched &watched,
                           const Recorded &earlier)
    : evolution_(evolution), space_(evolution.solution().space),
      equation_(parameters.model.equation), writes_snapshots_(parameters.output.snapshots),
      writes_fluxes_(parameters.output.fluxes), run_length_(parameters.time.end),
      schedule_(parameters), probes_(watched.probes),
      files_(parameters, folder, space_, watched.quantities, earlier),
      sample_error_(earlier.sample_error), time_(evolution.progress().time),
      carried_error_(evolution.progress().carried_error) {
  if (probes_.empty())
    return;
  probe_file_.emplace(folder, "probes.csv", probes_.columns("t", probes_.names()),
                      earlier.probe_rows);
  std::vector<std::string> names = probes_.names(false);
  for (std::string &name : names)
    name.insert(0, "d").append("_dt");
  if (parameters.output.probe_rates)
    rate_file_.emplace(folder, "probe_rates.csv", probes_.columns("t", names),
                       time_ > 0 ? earlier.probe_rows : 0);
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
    sample_error_ = std::max(sample_error_, carried_error_ + step.error_at(thinned(unchecked, 32)));
  time_ = step.end();
  carried_error_ = evolution_.progress().carried_error;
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
      files_.series().add(time, solution.results());
    if (is_history) {
      const Vector<double> rate =
          writes_fluxes_ ? evolution_.prescribed_rate(time) : Vector<double>();
      quantities_ = files_.add_row(time, solution, &rate);
    }
  }
}

template <typename Scalar>
void Recorder<Scalar>::record_probes(const Trajectory<Scalar> &step, Times times) {
  if (!times.empty())
    probe_file_->append(probe_rows(times, at_probes(step, times), true));
  if (!rate_file_ || step.end() == 0)
    return;
  // The start has a rate only once there is a step.
  if (rate_file_->rows() == 0)
    times.insert(times.begin(), 0);
  const auto values_at = [&](const Times &nodes) { return at_probes(step, nodes); };
  if (!times.empty())
    rate_file_->append(probe_rows(
        times, rates_at<Scalar>(values_at, times, time_, step.end(), finest_signal * run_length_),
        false));
}

template <typename Scalar>
Matrix<Scalar> Recorder<Scalar>::at_probes(const Trajectory<Scalar> &step,
                                           const Times &times) const {
  const auto seen = [&](const Vector<double> &nodal) -> Vector<double> {
    return probes_.weights() * nodal;
  };
  const Functionals<Scalar> functionals = [&](In<Scalar> y) {
    Components components = to_components<Scalar>(equation_, y);
    for (Vector<double> &component : components)
      component = seen(space_.to_nodes(component));
    return to_state<Scalar>(components);
  };
  Matrix<Scalar> values = step.evaluate(functionals, times);
  evolution_.complete(values, times, seen);
  space_.communicator().sum(values.data(), values.size());
  return values;
}

template <typename Scalar>
std::vector<Row> Recorder<Scalar>::probe_rows(const Times &times, const Matrix<Scalar> &values,
                                              bool with_stress) const {
  std::vector<Row> rows;
  for (Index j = 0; j < count(times); ++j)
    rows.push_back(row_at(
        times[j], probes_.values(to_components<Scalar>(equation_, values.col(j)), with_stress)));
  return rows;
}

template <typename Scalar>
Recorded Recorder<Scalar>::recorded() {
  Series &series = files_.series();
  if (!series.snapshots().empty())
    series.write_index();
  return {series.snapshots(), files_.rows(), probe_file_ ? probe_file_->rows() : 0, sample_error_};
}

template class Recorder<double>;
template class Recorder<Complex>;

} // namespace resolvent
