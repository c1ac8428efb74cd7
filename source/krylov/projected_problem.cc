#include "krylov/projected_problem.h"

#include "krylov/defect.h"

namespace resolvent {

template <typename Scalar>
ProjectedProblem<Scalar>::ProjectedProblem(const Basis<Scalar> &basis,
                                           const ResponseSampler &sampler, double earliest)
    : sampler_(sampler), form_(basis.projection().template cast<Complex>()),
      solution_(basis.projection(), sampler.response(), sampler.horizon()),
      contour_(sample_contour(form_.eigenvalues(), basis.structure(), !is_complex<Scalar>,
                              sampler.transients().band(), earliest, sampler.horizon())) {
  check_growth(growth_rate(basis.projection()), sampler.horizon());
  weights_ = Vector<double>::Constant(contour_.points.size(), sampling_margin);
  if (basis.space() == KrylovSpace::resolvent)
    weights_.array() *= (1.0 - contour_.points.array()).abs();
  Defect defect = defect_of(
      basis, form_.vectors(),
      [&](const Matrix<Complex> &x) -> Matrix<Complex> { return x * form_.triangle(); },
      [&](Matrix<Complex> x) {
        form_.resolve_rows(Vector<Complex>::Ones(x.rows()), x);
        return x;
      });
  minor_rows_ = std::move(defect.minor);
  leading_rows_ = defect.leading.replicate(contour_.points.size(), 1);
  form_.resolve_rows(contour_.points, leading_rows_);
}

template <typename Scalar>
double ProjectedProblem<Scalar>::supremum(const ResponseSamples &samples, In<Complex> of_start,
                                          In<Complex> of_state) const {
  double highest = 0;
  for (Index s = 0; s < weights_.size(); ++s)
    highest = std::max(highest, weights_[s] * samples.height(s, of_start[s], of_state[s]));
  return highest;
}

template <typename Scalar>
Vector<double> ProjectedProblem<Scalar>::truncation(const Times &all_times) const {
  const Matrix<Complex> &q = form_.vectors();
  const Vector<Complex> of_start = leading_rows_ * q.row(0).adjoint();
  return in_batches(all_times, [&](const Times &times) {
    const Matrix<Complex> modes = q.adjoint() * solution_.at(times).template cast<Complex>();
    const Matrix<Complex> of_states = leading_rows_ * modes;
    const std::vector<ResponseSamples> samples = sampler_.sample(contour_, times);
    Vector<double> bounds(count(times));
    for (Index j = 0; j < bounds.size(); ++j)
      bounds[j] = supremum(samples[j], of_start, of_states.col(j));
    return bounds;
  });
}

template <typename Scalar>
Vector<double> ProjectedProblem<Scalar>::inexactness(const Times &times) const {
  const Matrix<Complex> &q = form_.vectors();
  const auto terms = [&](const Vector<Complex> &modes) -> Matrix<Complex> {
    Matrix<Complex> resolved = modes.transpose().replicate(weights_.size(), 1);
    form_.resolve_columns(contour_.points, resolved);
    return resolved * minor_rows_.transpose();
  };
  const Matrix<Complex> of_start = terms(q.row(0).adjoint());
  Vector<double> bounds(count(times));
  for (Index j = 0; j < bounds.size(); ++j) {
    const Matrix<Complex> of_state =
        terms(q.adjoint() * solution_.at({times[j]}).template cast<Complex>());
    const std::vector<ResponseSamples> samples = sampler_.sample(contour_, {times[j]});
    // Each column of V₊ or F is multiplied by a scalar function of Z.
    bounds[j] = solution_.rounding(times[j]);
    for (Index i = 0; i < of_start.cols(); ++i)
      bounds[j] += supremum(samples.front(), of_start.col(i), of_state.col(i));
  }
  return bounds.array().isFinite().select(bounds, infinity);
}

template class ProjectedProblem<double>;
template class ProjectedProblem<Complex>;

} // namespace resolvent
