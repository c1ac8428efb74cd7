#include "integrators/chebyshev/chebyshev_step.h"

namespace resolvent {
namespace {

/// So many states share a pass over the terms.
constexpr Index states_at_once = 8;
/// From so many times on, it is cheaper to take the functionals of the terms than of the states.
constexpr Index times_for_functionals = 48;
/// Bounds the memory of the coefficients.
constexpr Index times_at_once = 512;

Times some_times(const Times &times, Index first, Index most) {
  return {times.begin() + first, times.begin() + std::min(first + most, count(times))};
}

} // namespace

template <typename Scalar>
Matrix<Scalar> SeriesStep<Scalar>::coefficients(const Part &part, const Times &times) const {
  Times since = times;
  for (double &time : since)
    time = std::max(time - begin_, epsilon * (end_ - begin_));
  return ellipse_.coefficients<Scalar>(part.amplitude ? &*part.amplitude : nullptr, end_ - begin_,
                                       since, part.terms->count);
}

template <typename Scalar>
void SeriesStep<Scalar>::fill(const Times &times, Eigen::Ref<Matrix<Scalar>> states) const {
  if (constant.size() > 0)
    states.colwise() = constant;
  else
    states.setZero();
  for (const Part &part : parts)
    part.terms->add_to(coefficients(part, times), states);
}

template <typename Scalar>
void SeriesStep<Scalar>::state(double time, Out<Scalar> y) const {
  if (time >= end_)
    y = last;
  else
    fill({time}, y);
}

template <typename Scalar>
Matrix<Scalar> SeriesStep<Scalar>::evaluate(const Functionals<Scalar> &functionals,
                                            const Times &times) const {
  Matrix<Scalar> values;
  if (count(times) < times_for_functionals) {
    Matrix<Scalar> states(last.size(), std::min(states_at_once, count(times)));
    for (Index first = 0; first < count(times); first += states_at_once) {
      const Times batch = some_times(times, first, states_at_once);
      fill(batch, states.leftCols(count(batch)));
      for (Index j = 0; j < count(batch); ++j) {
        const Vector<Scalar> seen = functionals(states.col(j));
        values.resize(seen.size(), count(times));
        values.col(first + j) = seen;
      }
    }
    return values;
  }
  values = functionals(constant.size() > 0 ? constant : Vector<Scalar>::Zero(last.size()))
               .replicate(1, count(times));
  for (Index first = 0; first < count(times); first += times_at_once) {
    const Times batch = some_times(times, first, times_at_once);
    for (const Part &part : parts)
      values.middleCols(first, count(batch)) +=
          part.terms->evaluate(functionals, coefficients(part, batch));
  }
  return values;
}

template class SeriesStep<double>;
template class SeriesStep<Complex>;

} // namespace resolvent
