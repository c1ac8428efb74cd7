#include "krylov/projected_problem.h"

namespace resolvent {
namespace {

/// The left singular vector of a matrix that is close to rank one.
Vector<Complex> dominant_direction(const Matrix<Complex> &matrix) {
  Index column = 0;
  if (matrix.colwise().squaredNorm().maxCoeff(&column) == 0)
    return Vector<Complex>::Zero(matrix.rows());
  Vector<Complex> direction = matrix.col(column).normalized();
  for (int sweep = 0; sweep < 3; ++sweep)
    direction = (matrix * (matrix.adjoint() * direction).normalized()).normalized();
  return direction;
}

SchurForm checked(SchurForm form, double horizon) {
  check_growth(form.growth_rate(), horizon);
  return form;
}

} // namespace

template <typename Scalar>
ProjectedProblem<Scalar>::ProjectedProblem(const Basis<Scalar> &basis, const Response &response,
                                           double earliest, double horizon)
    : response_(response),
      form_(checked({basis.projection().template cast<Complex>(), basis.structure()}, horizon)),
      solution_(basis.projection(), form_, response, horizon),
      contour_(sample_contour(form_.eigenvalues(), basis.structure(), !is_complex<Scalar>, response,
                              earliest, horizon)),
      column_errors_(basis.column_errors()) {
  weights_ = Vector<double>::Constant(contour_.points.size(), sampling_margin);
  if (basis.space() == Space::resolvent)
    weights_.array() *= (1.0 - contour_.points.array()).abs();
  split_defect(basis);
}

template <typename Scalar>
void ProjectedProblem<Scalar>::split_defect(const Basis<Scalar> &basis) {
  const Index n = basis.dimension();
  const Matrix<Complex> &q = form_.vectors();
  const Matrix<Complex> hq = basis.hessenberg().template cast<Complex>() * q;
  minor_rows_.resize(2 * n + 1, n);
  Matrix<Complex> defect = hq;
  Matrix<Complex> balanced;
  if (basis.space() == Space::resolvent) {
    defect -= form_.times_triangle(hq);
    defect.topRows(n) -= q;
    minor_rows_.bottomRows(n) = q - form_.times_triangle(q);
    // Unscaled, the rounding in the columns of huge eigenvalues would pass for the leading part.
    balanced = defect;
    form_.resolve_rows(Vector<Complex>::Ones(n + 1), balanced);
  } else {
    defect.topRows(n) -= form_.times_triangle(q);
    minor_rows_.bottomRows(n) = q;
    balanced = defect;
  }
  Vector<Complex> direction = Vector<Complex>::Zero(n + 1);
  if (!basis.exhausted())
    direction = dominant_direction(balanced);
  const Matrix<Complex> leading = direction.adjoint() * defect;
  minor_rows_.topRows(n + 1) = defect - direction * leading;
  leading_rows_ = leading.replicate(contour_.points.size(), 1);
  form_.resolve_rows(contour_.points, leading_rows_);
}

template <typename Scalar>
Vector<double> ProjectedProblem<Scalar>::truncation(const Times &times) const {
  const Matrix<Complex> &q = form_.vectors();
  const Vector<Complex> from_start = leading_rows_ * q.row(0).adjoint();
  Vector<double> bounds = Vector<double>::Zero(count(times));
  for (Index first = 0; first < count(times); first += times_at_once) {
    const Times batch(times.begin() + first,
                      times.begin() + std::min(first + times_at_once, count(times)));
    const Matrix<Complex> modes = q.adjoint() * solution_.at(batch).template cast<Complex>();
    const Matrix<Complex> from_end = leading_rows_ * modes;
    const Matrix<Complex> f = response_.values(contour_.points, batch);
    for (Index j = 0; j < count(batch); ++j)
      for (Index s = 0; s < weights_.size(); ++s) {
        const double height = contour_.clearance[s] * batch[j] > 6
                                  ? response_.envelope(contour_.points[s], batch[j], f(s, j)) *
                                            std::sqrt(std::norm(from_start[s])) +
                                        std::sqrt(std::norm(from_end(s, j)))
                                  : std::sqrt(std::norm(f(s, j) * from_start[s] - from_end(s, j)));
        if (!std::isfinite(height))
          bounds[first + j] = infinity;
        else
          bounds[first + j] = std::max(bounds[first + j], weights_[s] * height);
      }
  }
  return bounds;
}

template <typename Scalar>
double ProjectedProblem<Scalar>::inexactness(double time) const {
  const Matrix<Complex> &q = form_.vectors();
  const Index n = q.rows();
  const Vector<Complex> modes = q.adjoint() * solution_.at({time}).template cast<Complex>();
  Matrix<Complex> differences = response_.values(contour_.points, {time}) * q.row(0).conjugate();
  differences.rowwise() -= modes.transpose();
  form_.resolve_columns(contour_.points, differences);
  const Matrix<Complex> terms = differences * minor_rows_.transpose();

  // Each column of V₊ or F is multiplied by a scalar function of Z.
  const Vector<double> squared_weights = weights_.cwiseAbs2();
  double bound = solution_.rounding(time);
  for (Index i = 0; i < terms.cols(); ++i) {
    const double height =
        std::sqrt(terms.col(i).cwiseAbs2().cwiseProduct(squared_weights).maxCoeff());
    bound += height * (i <= n ? 1 : column_errors_[i - n - 1]);
  }
  return std::isfinite(bound) ? bound : infinity;
}

template class ProjectedProblem<double>;
template class ProjectedProblem<Complex>;

} // namespace resolvent
