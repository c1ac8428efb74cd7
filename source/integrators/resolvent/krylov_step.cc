#include "integrators/resolvent/krylov_step.h"

#include "krylov/arnoldi_approximation.h"
#include "krylov/profile_approximation.h"

#include <numeric>

namespace resolvent {

template <typename Scalar>
KrylovStep<Scalar>::KrylovStep(Operator<Scalar> &op, const Plan &plan, In<Scalar> y,
                               const Forcing<Scalar> &forcing)
    : op_(op), plan_(plan) {
  const double unit = std::abs(plan.h);
  Forcing<Scalar> folded;
  // A copy of the state, made only if loads have something to add to it.
  std::optional<Vector<Scalar>> start;
  if (!forcing.empty() && op.norm(y) > 0)
    start = y;
  for (ForcingTerm<Scalar> term : forcing) {
    term.amplitude = term.amplitude.window(plan.begin, plan.end - plan.begin, unit);
    term.amplitude = term.amplitude.combined(unit, 0, term.amplitude);
    if (term.amplitude.is_zero())
      continue;
    if (term.folded && plan.space == KrylovSpace::resolvent)
      folded.push_back(term);
    else
      add_load(term, start);
  }
  const Eigen::Ref<const Vector<Scalar>> rest =
      start ? Eigen::Ref<const Vector<Scalar>>(*start) : y;
  if (folded.empty())
    add_part(rest, Response{}, 0);
  else
    fold(rest, folded);
}

template <typename Scalar>
void KrylovStep<Scalar>::add_part(In<Scalar> w, const Response &response, double start_error) {
  if constexpr (!is_complex<Scalar>)
    if (plan_.on_profiles)
      if (std::optional<CommonProfile> common = find_common_profile(op_.communicator(), w)) {
        parts_.push_back(std::make_unique<ProfileApproximation>(
            *op_.as_second_order(), plan_.h, std::move(*common), response, start_error));
        has_profiles_ = true;
        return;
      }
  parts_.push_back(std::make_unique<ArnoldiApproximation<Scalar>>(op_, plan_.space, plan_.h, w,
                                                                  response, start_error));
  has_states_ = has_states_ || !parts_.back()->exhausted();
}

template <typename Scalar>
void KrylovStep<Scalar>::add_load(const ForcingTerm<Scalar> &term,
                                  std::optional<Vector<Scalar>> &start) {
  const Load<Scalar> &load = *term.load;
  if (load.has_plain) {
    add_part(load.plain, {0, term.amplitude, false}, 0);
    return;
  }
  const Vector<Scalar> zero = Vector<Scalar>::Zero(op_.size());
  Vector<Scalar> w(op_.size());
  const bool filtered = plan_.space == KrylovSpace::resolvent;
  const double error = filtered ? op_.solve(plan_.h, zero, load.weighted, plan_.accuracy, w)
                                : op_.stepping().apply(zero, &load.weighted, plan_.accuracy, w);
  Response response{0, term.amplitude, filtered};
  // A state that the source has shaped shares the roughness of w. With w p(0) moved from the state
  // to this part, both lose their roughest transient.
  if (filtered && start && response.forcing(0) != 0) {
    Vector<Scalar> rest = *start - response.forcing(0) * w;
    if (plan_.begin > 0 || op_.norm(rest) < op_.norm(*start)) {
      response.impulse = response.forcing(0);
      start = std::move(rest);
    }
  }
  add_part(w, response, error);
}

/// With the monomials ξ of the forcing as further unknowns the system is homogeneous, with some
/// generator G. Put x_k = (G (I - G)⁻¹)^k (y, ξ(0)), and P_0 = 1, P_k' = P_(k-1) - P_(k-1)'. After
/// p solves, for p monomials, ξ has dropped out of x_p. What Σ_(k<p) P_k(t) x_k leaves of the
/// solution is then the response to the single load (I - Z) x_p with the amplitude P_p'.
template <typename Scalar>
void KrylovStep<Scalar>::fold(In<Scalar> y, const Forcing<Scalar> &terms) {
  for (const ForcingTerm<Scalar> &term : terms)
    folded_order_ = std::max(folded_order_, term.amplitude.order());
  const Index order = folded_order_;
  Vector<double> monomials = Vector<double>::Unit(order, 0);
  PiecewisePolynomial factor = PiecewisePolynomial::monomial(0);
  Vector<Scalar> x = y;
  for (Index k = 0; k < order; ++k) {
    Vector<double> resolved(order);
    std::partial_sum(monomials.begin(), monomials.end(), resolved.begin());
    monomials = resolved - monomials;

    Load<Scalar> right_side = op_.as_load(x);
    for (const ForcingTerm<Scalar> &term : terms) {
      const std::vector<double> &derivatives = term.amplitude.pieces().front().derivatives;
      const double weight =
          std::inner_product(derivatives.begin(), derivatives.end(), resolved.begin(), 0.0);
      right_side.weighted += weight * term.load->weighted;
      if (term.load->has_plain)
        right_side.plain += weight * term.load->plain;
    }
    const Response spread{0, factor.combined(1, -1, factor.derivative()), true};
    const double gain = spread.largest_value(local({plan_.end})[0]);
    Vector<Scalar> next(x.size());
    const double error =
        op_.solve(plan_.h, right_side.plain, right_side.weighted, plan_.accuracy / gain, next);
    const double rounding = 2 * epsilon * op_.norm(next);
    next -= x;
    polynomial_parts_.push_back({std::move(x), factor, error + rounding, spread});
    x = std::move(next);
    factor = spread.forcing.integral();
  }
  add_part(x, polynomial_parts_.back().error_response, 0);
}

template <typename Scalar>
Times KrylovStep<Scalar>::local(const Times &times) const {
  Times result = times;
  for (double &time : result)
    time = std::max(time - plan_.begin, 0.0) / std::abs(plan_.h);
  return result;
}

template <typename Scalar>
Vector<double> KrylovStep<Scalar>::truncation(const Times &times) const {
  Vector<double> sum = Vector<double>::Zero(count(times));
  for (const auto &part : parts_)
    sum += part->truncation(local(times));
  return sum;
}

template <typename Scalar>
Vector<double> KrylovStep<Scalar>::inexactness(const Times &times) const {
  const Times since = local(times);
  Vector<double> sum = Vector<double>::Zero(count(times));
  for (const auto &part : parts_)
    sum += part->inexactness(since);
  for (const PolynomialPart &part : polynomial_parts_)
    sum += measure_.gain(plan_.h) * part.solve_error * part.error_response.largest_values(since);
  return sum;
}

template <typename Scalar>
void KrylovStep<Scalar>::project(Index part, double earliest, double end,
                                 const ErrorMeasure &measure) {
  measure_ = measure;
  const Times since = local({earliest, end});
  parts_[part]->project(since.front(), since.back(), measure);
}

template <typename Scalar>
void KrylovStep<Scalar>::add_state(double time, Out<Scalar> y) const {
  const double since = local({time})[0];
  for (const auto &part : parts_)
    part->add_to(since, y);
  for (const PolynomialPart &part : polynomial_parts_)
    y += part.factor(since) * part.vector;
}

template <typename Scalar>
void KrylovStep<Scalar>::state(double time, Out<Scalar> y) const {
  y.setZero();
  add_state(time, y);
}

template <typename Scalar>
Matrix<Scalar> KrylovStep<Scalar>::evaluate(const Functionals<Scalar> &functionals,
                                            const Times &times) const {
  const Times since = local(times);
  Matrix<Scalar> values = parts_.front()->evaluate(functionals, since);
  for (Index i = 1; i < count(parts_); ++i)
    values += parts_[i]->evaluate(functionals, since);
  for (const PolynomialPart &part : polynomial_parts_) {
    const Vector<Scalar> seen = functionals(part.vector);
    for (Index j = 0; j < count(since); ++j)
      values.col(j) += part.factor(since[j]) * seen;
  }
  return values;
}

template <typename Scalar>
double KrylovStep<Scalar>::error_at(const Times &times) const {
  return truncation(times).maxCoeff() + inexactness(thinned(times, 2)).maxCoeff();
}

template class KrylovStep<double>;
template class KrylovStep<Complex>;

} // namespace resolvent
