#include "analysis/transient/change_of_variable.h"

#include "equations/lowered_pencil.h"

namespace resolvent {

template <typename Scalar>
void ChangeOfVariable<Scalar>::take_out_growth(double end) {
  growth_ = {system_.pencil().logarithmic_norm(end), end};
  if (growth_.rate() > 0)
    lowered_pencil_ = std::make_unique<LoweredPencil>(system_.pencil(), -growth_.rate(), 0);
}

template <typename Scalar>
void ChangeOfVariable<Scalar>::take_out_level(const LoadCase &loads, const Components &initial,
                                              Norm norm) {
  if (!system_.structure().is_complex())
    offset_ = find_offset(loads, initial[0]);
  // In a frame that turns, sources would turn too.
  else if (loads.terms().empty() && norm != Norm::energy)
    potential_ = find_potential_level(loads, initial);
  if (potential_.value != 0)
    lowered_pencil_ =
        std::make_unique<LoweredPencil>(system_.pencil(), potential_.value, potential_.depth);
}

template <typename Scalar>
Vector<Scalar> ChangeOfVariable<Scalar>::state_of(double time, Components unknowns) const {
  for (const Window::Lift &lift : window_.lifts)
    for (Index k = 0; k < count(unknowns); ++k)
      unknowns[k] -= lift.amplitudes[k](time) * lift.unknowns;
  Vector<Scalar> y = to_state<Scalar>(unknowns) / growth_.gain(time);
  if constexpr (is_complex<Scalar>)
    y *= std::conj(phase(time));
  return y;
}

template <typename Scalar>
Solution ChangeOfVariable<Scalar>::variation(double time, const Vector<Scalar> &y) const {
  Solution whole{system_, {}, {}};
  if constexpr (is_complex<Scalar>)
    whole.unknowns = to_components<Scalar>(system_.model().equation, phase(time) * y);
  else
    whole.unknowns = to_components(system_.model().equation, y);
  if (growth_.rate() > 0)
    whole.unknowns.front() *= growth_.gain(time);
  for (const Window::Lift &lift : window_.lifts) {
    whole.prescribed.resize(whole.unknowns.size(), Vector<double>::Zero(lift.prescribed.size()));
    for (Index k = 0; k < count(whole.unknowns); ++k) {
      whole.unknowns[k] += lift.amplitudes[k](time) * lift.unknowns;
      whole.prescribed[k] += lift.amplitudes[k](time) * lift.prescribed;
    }
  }
  return whole;
}

template <typename Scalar>
Solution ChangeOfVariable<Scalar>::with_level(const Solution &variation) const {
  Solution whole = variation.raised(offset_.level);
  whole.inert = offset_.has_no_energy ? offset_.level : 0;
  return whole;
}

template <typename Scalar>
double ChangeOfVariable<Scalar>::reference_norm(double time, In<Scalar> y, Norm kind) const {
  const Solution part = variation(time, y);
  const double whole = offset_.level == 0 ? part.norm(kind) : with_level(part).norm(kind);
  if (offset_.mean == 0)
    return whole;
  // A change this far below what the integrator carries is not worth its digits.
  constexpr double least_variation = 1e-6;
  const double of_part = offset_.level == 0 ? whole : part.norm(kind);
  const double about_mean = offset_.level == offset_.mean
                                ? of_part
                                : part.raised(offset_.level - offset_.mean).norm(kind);
  return std::min(std::max(about_mean, least_variation * of_part), whole);
}

template <typename Scalar>
void ChangeOfVariable<Scalar>::complete(
    Matrix<Scalar> &values, const Times &times,
    const std::function<Vector<double>(const Vector<double> &)> &at_probes) const {
  const std::size_t components = system_.structure().components();
  const auto add = [&](const Vector<double> &nodal,
                       const std::array<PiecewisePolynomial, 2> &amplitudes) {
    const Vector<double> seen = at_probes(nodal);
    for (Index j = 0; j < count(times); ++j) {
      Components lifted;
      for (std::size_t k = 0; k < components; ++k)
        lifted.emplace_back(amplitudes[k](times[j]) * seen);
      values.col(j) += to_state<Scalar>(lifted);
    }
  };
  for (const Window::Lift &lift : window_.lifts)
    add(space_.to_nodes(lift.unknowns) + lift.prescribed, lift.amplitudes);
  if (offset_.level != 0)
    add(Vector<double>::Constant(space_.node_count(), offset_.level),
        {PiecewisePolynomial::monomial(0), {}});
  for (Index j = 0; j < count(times); ++j)
    if constexpr (is_complex<Scalar>)
      values.col(j) *= phase(times[j]);
    else
      values.col(j) *= growth_.gain(times[j]);
}

template <typename Scalar>
Vector<double> ChangeOfVariable<Scalar>::prescribed_rate(double time) const {
  Vector<double> rate = space_.nodal_zeros();
  for (const Window::Lift &lift : window_.lifts) {
    const PiecewisePolynomial &amplitude = lift.amplitudes[system_.structure().order - 1];
    rate += amplitude.restricted(time, std::nextafter(time, infinity)).derivative()(time) *
            lift.prescribed;
  }
  return rate;
}

template class ChangeOfVariable<double>;
template class ChangeOfVariable<Complex>;

} // namespace resolvent
