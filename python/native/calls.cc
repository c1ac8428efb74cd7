#include "calls.h"

#include "equations/frequency_response.h"

namespace resolvent::python {
namespace {

/// Ctrl-C is heard between so many outputs.
constexpr Index outputs_at_once = 4096;

} // namespace

template <typename Scalar>
TableFiller<Scalar>::TableFiller(const Task<Scalar> &task, const Vector<Scalar> &start,
                                 const LocalMatrix &rows, Table<Scalar> states,
                                 Table<Scalar> observed, Poll poll)
    : task_(task), rows_(rows), states_(std::move(states)), observed_(std::move(observed)),
      poll_(std::move(poll)) {
  for (; next_ < count(task.outputs) && task.outputs[next_] == 0; ++next_) {
    if (states_.size() > 0)
      states_.col(next_) = start;
    if (observed_.size() > 0)
      observed_.col(next_) = seen_of(start);
  }
}

template <typename Scalar>
Vector<Scalar> TableFiller<Scalar>::seen_of(In<Scalar> y) const {
  const Matrix<Scalar> seen =
      rows_ * Matrix<Scalar>::Map(y.data(), rows_.cols(), y.size() / rows_.cols());
  return seen.reshaped();
}

template <typename Scalar>
Request TableFiller<Scalar>::poll(double time) {
  poll_(std::min(time / task_.final_end, 1.0));
  return Request::proceed;
}

template <typename Scalar>
void TableFiller<Scalar>::step_done(const Trajectory<Scalar> &step,
                                    const RunProgress & /*progress*/) {
  const auto first = task_.outputs.begin();
  const Index end = std::upper_bound(first, task_.outputs.end(), step.end()) - first;
  for (Index k = next_; states_.size() > 0 && k < end; ++k) {
    step.state(first[k], states_.col(k));
    poll(step.end());
  }
  for (Index k = next_; observed_.size() > 0 && k < end; k += outputs_at_once) {
    const Times times(first + k, first + std::min(k + outputs_at_once, end));
    observed_.middleCols(k, count(times)) =
        step.evaluate([this](In<Scalar> y) { return seen_of(y); }, times);
    poll(step.end());
  }
  next_ = end;
}

template class TableFiller<double>;
template class TableFiller<Complex>;

void fill_sweep(Pencil &pencil, const TimeStructure &structure, In<Complex> load,
                const std::vector<double> &frequencies, const LocalMatrix &rows,
                const Options &options, const Poll &poll, Sweep &sweep) {
  check_options(options);
  HarmonicData data{Matrix<double>::Zero(pencil.size(), HarmonicData::columns)};
  data.loads.col(0) = load.real();
  data.loads.rightCols(1) = load.imag();
  double done = 0;
  double solves = 0;
  FrequencyResponse response(
      pencil, structure, std::move(data), frequencies.front(), frequencies.back(), options,
      [&](In<double> x) -> Vector<double> { return rows * x; },
      [&] {
        check_work(++solves, options);
        poll(done);
      });
  Vector<double> gains(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i)
    gains[i] = response.gain_of(rows.row(i).transpose().toDense());
  for (Index k = count(frequencies) - 1; k >= 0; --k) {
    const Harmonic harmonic = response.at(frequencies[k]);
    sweep.sizes.col(k).head(2) << harmonic.norm, harmonic.relative_error();
    sweep.sizes.col(k).tail(gains.size()) = harmonic.shifted_error * gains;
    sweep.observed.col(k) = harmonic.observed;
    if (sweep.amplitudes.size() > 0)
      sweep.amplitudes.col(k) = response.amplitude(harmonic);
    sweep.is_bound = sweep.is_bound && harmonic.is_bound;
    poll(done += 1 / static_cast<double>(frequencies.size()));
  }
  sweep.counts = response.counts();
}

} // namespace resolvent::python
