#include "integrators/chebyshev/chebyshev.h"

#include "integrators/chebyshev/chebyshev_step.h"
#include "integrators/linear_segment.h"
#include "integrators/signals/amplitude_size.h"

namespace resolvent {
namespace {

/// The absolute error, in the task's norm, that the series from the time reached to `end` may
/// add, given the reference norm.
template <typename Scalar>
double allowed_error(const Task<Scalar> &task, const RunProgress &progress, double end,
                     double reference) {
  const double left = task.planned_tolerance() * reference - progress.carried_error;
  return std::max(left, 0.0) * series_share(end - progress.time, task.final_end - progress.time);
}

template <typename Scalar>
struct SeriesLoad {
  /// This is the load without its weight B.
  Vector<Scalar> plain;
  double norm = 0;
  double error = 0;
  ChebyshevTerms<Scalar> terms;
  /// The relative error that its kept terms aim at.
  double measure = infinity;
};

/// The series of one task.
template <typename Scalar>
class SeriesRun {
public:
  SeriesRun(const Task<Scalar> &task, Range &range, RunProgress &progress,
            Observer<Scalar> &observer)
      : task_(task), op_(task.op), range_(range), progress_(progress), observer_(observer),
        start_(progress.time),
        stops_(merged_times(task.outputs, task.samples, progress.time, task.end)) {
    plan();
    prepare_loads();
  }

  void advance(Vector<Scalar> &y) {
    while (progress_.time < task_.end) {
      const double begin = progress_.time;
      SeriesStep<Scalar> step(plan_.ellipse, begin, next_end());
      const bool dense = *std::upper_bound(stops_.begin(), stops_.end(), begin) < step.end();
      gain_ = gain_from(y);
      if (!sum_series(y, dense, step))
        continue;
      step.error *= gain_;
      if (task_.measure.displacement)
        progress_.horizon = task_.final_end;
      const double reference = reference_norm(step, dense);
      if (tightens(step.error, allowed_error(task_, progress_, step.end(), reference)))
        continue;
      progress_.largest_norm = reference;
      progress_.book(step.end(), step.error, step.error);
      if (dense) {
        y = step.last;
        observer_.step_done(step, progress_);
      } else {
        y.swap(step.last);
        observer_.step_done(LinearSegment<Scalar>(begin, step.last, step.end(), y, step.error),
                            progress_);
      }
      if (step.end() < task_.final_end)
        check_request(observer_.poll(step.end()));
    }
  }

private:
  void plan() {
    plan_ = plan_series(task_, range_, progress_.time, task_.end);
    check_work(plan_.cost.applications, task_.options);
    for (SeriesLoad<Scalar> &load : loads_)
      load.measure = infinity;
  }

  /// The most that an error of 1 in the operator's norm can amount to in the task's. A series is
  /// exact at 0, and has about 30 terms more than its length asks for, as if it were longer.
  double gain_from(const Vector<Scalar> &y) const {
    constexpr double extra_radians = 15;
    const double norm = task_.measure.displacement ? op_.norm(y) : 0;
    if (norm == 0)
      return task_.measure.gain(extra_radians / op_.guesses().radius());
    // Restoring the energy scales the displacement too.
    Vector<Scalar> elastic = y;
    op_.null_modes().remove(elastic);
    return task_.measure.gain(extra_radians / op_.guesses().radius(),
                              op_.norms().other_norm(elastic) / norm);
  }

  void prepare_loads() {
    double strongest = 0;
    const double span = task_.end - start_;
    for (const ForcingTerm<Scalar> &term : task_.forcing) {
      SeriesLoad<Scalar> &load = loads_.emplace_back();
      load.plain = term.load->has_plain ? term.load->plain : Vector<Scalar>(op_.size());
      if (!term.load->has_plain)
        load.error = op_.stepping().apply(Vector<Scalar>::Zero(op_.size()), &term.load->weighted,
                                          1e-15, load.plain);
      load.norm = op_.norm(load.plain);
      const AmplitudeSize size(term.amplitude.window(start_, span, span));
      if (!std::isfinite(load.norm * size.taylor_terms))
        throw Failure(Status::not_finite, "a source holds NaN or infinity");
      if (size.peak * load.norm > strongest) {
        strongest = size.peak * load.norm;
        peak_ = size.time_of_peak < 0.9 ? start_ + size.time_of_peak * span : task_.end;
      }
    }
  }

  /// A series also ends where the sources are strongest. The solution may have died away by the
  /// next stop, and the reference norm would then never see it.
  double next_end() const {
    const double begin = progress_.time;
    double end =
        plan_.passes_stops ? task_.end : *std::upper_bound(stops_.begin(), stops_.end(), begin);
    if (peak_ > begin && op_.structure() != Structure::skew_adjoint)
      end = std::min(end, peak_);
    const double series = std::ceil((end - begin) / plan_.longest - 1e-6);
    return series > 1 ? std::min(end, std::max(begin + (end - begin) / series,
                                               std::nextafter(begin, infinity)))
                      : end;
  }

  /// False if the terms grew, after which the range is wider and the plan new.
  bool compute(ChebyshevTerms<Scalar> &terms, const TermsRequest<Scalar> &request, In<Scalar> start,
               double norm) {
    terms.compute(op_, request, start, norm);
    if (!terms.grew)
      return true;
    if (++widenings_ == most_widenings)
      fail_as_divergent();
    range_ = widen_range(op_, range_, terms.last_term);
    plan();
    return false;
  }

  /// Makes the request for a relative error over a length of time.
  TermsRequest<Scalar> request(double length, double error, double end) const {
    const double terms = series_terms(plan_.ellipse, length, error);
    const double begin = progress_.time;
    return {plan_.ellipse,
            std::lround(terms),
            plan_.ellipse.solve_accuracy(length, terms, error / 2),
            {},
            [this, begin, end](double part) {
              const double done = (chains_done_ + part) / chains_;
              check_request(observer_.poll(begin + std::min(done, 1.0) * (end - begin)));
            }};
  }

  /// Bounds the error of exp(tA) on the start of the terms, for t <= length.
  double error_of(const ChebyshevTerms<Scalar> &terms, double length) const {
    return Ellipse::correction_factor * plan_.ellipse.truncation(length, terms.count) * terms.size +
           terms.inexactness(plan_.ellipse, length);
  }

  /// Fills the step. False if it must be tried again.
  bool sum_series(const Vector<Scalar> &y, bool dense, SeriesStep<Scalar> &step) {
    const double length = step.end() - progress_.time;
    Vector<Scalar> start = y;
    Vector<Scalar> amounts = op_.null_modes().remove(start);
    const double norm = op_.norm(start);
    step.last.setZero(y.size());
    if (dense && amounts.size() > 0) {
      step.constant.setZero(y.size());
      op_.null_modes().add(amounts, step.constant);
    }
    // A displacement may have no norm, and must still be carried along.
    const bool at_rest = norm == 0 && !op_.communicator().any(!start.isZero(0));
    chains_done_ = 0;
    chains_ = at_rest ? 0 : 1;
    for (const SeriesLoad<Scalar> &load : loads_)
      chains_ += load.measure == infinity ? 1 : 0;
    if (!at_rest && !add_state(start, norm, dense, step))
      return false;
    bool driven = false;
    for (Index k = 0; k < count(loads_); ++k) {
      PiecewisePolynomial amplitude =
          task_.forcing[k].amplitude.window(progress_.time, length, length);
      if (amplitude.is_zero() || loads_[k].norm == 0)
        continue;
      driven = true;
      if (!add_load(loads_[k], std::move(amplitude), step))
        return false;
    }
    if (!driven)
      restore_invariants(norm, step);
    op_.null_modes().add(amounts, step.last);
    return true;
  }

  bool add_state(const Vector<Scalar> &start, double norm, bool dense, SeriesStep<Scalar> &step) {
    const double length = step.end() - progress_.time;
    double measure = accuracy(length).of_state;
    if (norm > 0 && progress_.largest_norm > 0)
      measure =
          std::min(measure, allowed_error(task_, progress_, step.end(), progress_.largest_norm) /
                                (2 * gain_ * norm));
    TermsRequest<Scalar> wanted = request(length, caution_ * measure, step.end());
    const Matrix<Scalar> coefficients =
        plan_.ellipse.coefficients<Scalar>(nullptr, length, {length}, wanted.count);
    if (!dense)
      wanted.coefficients = coefficients;
    if (!compute(of_state_, wanted, start, norm))
      return false;
    ++chains_done_;
    if (dense)
      of_state_.add_to(coefficients, step.last);
    else
      step.last.swap(of_state_.sum);
    step.parts.push_back({&of_state_, {}});
    step.error += error_of(of_state_, length);
    return true;
  }

  bool add_load(SeriesLoad<Scalar> &load, PiecewisePolynomial amplitude, SeriesStep<Scalar> &step) {
    const double length = step.end() - progress_.time;
    const double covered = plan_.keeps_loads ? plan_.longest : length;
    const double measure = caution_ * accuracy(covered).of_load;
    ChebyshevTerms<Scalar> &terms = plan_.keeps_loads ? load.terms : of_any_load_;
    const bool known = load.measure <= measure;
    TermsRequest<Scalar> wanted = request(covered, measure, step.end());
    const Matrix<Scalar> coefficients = plan_.ellipse.coefficients<Scalar>(
        &amplitude, length, {length}, known ? terms.count : wanted.count);
    if (!plan_.keeps_loads)
      wanted.coefficients = coefficients;
    if (!known && !compute(terms, wanted, load.plain, load.norm))
      return false;
    chains_done_ += known ? 0 : 1;
    if (plan_.keeps_loads) {
      load.measure = std::min(load.measure, measure);
      terms.add_to(coefficients, step.last);
    } else {
      step.last += terms.sum;
    }
    // The response is an integral of exponentials, each of which errs by no more than the last.
    const AmplitudeSize size(amplitude);
    const double of_samples = epsilon * std::sqrt(terms.count) *
                              plan_.ellipse.amplification(length) * terms.size * size.taylor_terms;
    step.error += length * (size.integral * (error_of(terms, length) + load.error) + of_samples);
    step.parts.push_back({&terms, std::move(amplitude)});
    return true;
  }

  SeriesAccuracy accuracy(double length) const {
    return {plan_.ellipse, task_.planned_tolerance(), length, task_.final_end - start_};
  }

  /// Gives the result what the exact solution keeps of a start without a null part: the norm, or
  /// the means. The series alone keeps them only to the tolerance.
  void restore_invariants(double norm, SeriesStep<Scalar> &step) {
    if (op_.structure() == Structure::self_adjoint)
      op_.null_modes().remove(step.last);
    if (op_.structure() != Structure::skew_adjoint)
      return;
    const Vector<Scalar> drifted = op_.null_modes().remove(step.last);
    const double found = op_.norm(step.last);
    if (found > 0)
      step.last *= norm / found;
    op_.null_modes().add(drifted, step.last);
    step.error += std::abs(norm - found);
  }

  double reference_norm(const SeriesStep<Scalar> &step, bool dense) const {
    double reference = progress_.largest_norm;
    if (!task_.norm_may_rise())
      return reference;
    Vector<Scalar> state(dense ? op_.size() : 0);
    for (const double time : thinned(times_between(task_.outputs, progress_.time, step.end()), 4))
      if (time < step.end()) {
        step.state(time, state);
        reference = std::max(reference, task_.norm(time, state));
      }
    return std::max(reference, task_.norm(step.end(), step.last));
  }

  /// The accuracies come from a guess of how large the solution will be. If that was too high, all
  /// further series aim lower, and this one is repeated, for as long as that still helps.
  bool tightens(double error, double allowed) {
    if (!std::isfinite(error))
      throw Failure(Status::not_finite, "the solution overflows; scale the data down");
    at_rounding_ = at_rounding_ || error > rejected_error_ / 2;
    rejected_error_ = infinity;
    if (error <= allowed || at_rounding_)
      return false;
    rejected_error_ = error;
    caution_ *= std::max(0.1 * allowed / error, 1e-6);
    return true;
  }

  const Task<Scalar> &task_;
  Operator<Scalar> &op_;
  Range &range_;
  RunProgress &progress_;
  Observer<Scalar> &observer_;
  double start_;
  Times stops_;
  double peak_ = -infinity;
  SeriesPlan plan_;
  std::vector<SeriesLoad<Scalar>> loads_;
  ChebyshevTerms<Scalar> of_state_;
  ChebyshevTerms<Scalar> of_any_load_;
  double gain_ = 1;
  int widenings_ = 0;
  double caution_ = 1;
  double rejected_error_ = infinity;
  bool at_rounding_ = false;
  /// The recurrences of the present series, for its progress.
  double chains_ = 1;
  double chains_done_ = 0;
};

} // namespace

template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Range &range, Vector<Scalar> &y,
                         RunProgress &progress, Observer<Scalar> &observer) {
  if (task.direction < 0)
    throw Failure(Status::invalid_argument, "a Chebyshev series runs forwards in time only");
  note_initial_norm(task, y, progress);
  if (progress.time >= task.end)
    return;
  if (range.empty())
    range = estimate_range(task.op);
  SeriesRun<Scalar>(task, range, progress, observer).advance(y);
}

template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Vector<Scalar> &y, RunProgress &progress,
                         Observer<Scalar> &observer) {
  Range range;
  integrate_chebyshev(task, range, y, progress, observer);
}

template void integrate_chebyshev(const Task<double> &, Range &, Vector<double> &, RunProgress &,
                                  Observer<double> &);
template void integrate_chebyshev(const Task<Complex> &, Range &, Vector<Complex> &, RunProgress &,
                                  Observer<Complex> &);
template void integrate_chebyshev(const Task<double> &, Vector<double> &, RunProgress &,
                                  Observer<double> &);
template void integrate_chebyshev(const Task<Complex> &, Vector<Complex> &, RunProgress &,
                                  Observer<Complex> &);

} // namespace resolvent
