#include "integrators/chebyshev/chebyshev_terms.h"

#include "integrators/chebyshev/leapfrog_chains.h"
#include "integrators/scrambled_norm.h"

namespace resolvent {
namespace {

/// Returns the norm of the last term but one, if the bound needs it.
template <typename Scalar>
double run_on_states(Operator<Scalar> &op, const TermsRequest<Scalar> &request, In<Scalar> y,
                     double norm, ChebyshevTerms<Scalar> &terms) {
  constexpr double runaway = 1e3;
  const Index slots = request.keeps() ? request.count + 1 : 2;
  if (terms.columns.rows() != y.size() || terms.columns.cols() < slots)
    terms.columns.resize(y.size(), slots);
  const auto term = [&](Index k) { return terms.columns.col(k % slots); };
  terms.factors = [](const Vector<Scalar> &coefficients) -> Matrix<Scalar> { return coefficients; };
  assign(term(0), y);
  if (!request.keeps())
    terms.sum = request.coefficients[0] * y;
  Scalar centre = request.ellipse.centre.real();
  if constexpr (is_complex<Scalar>)
    centre = request.ellipse.centre;
  const double scale = 1 / request.ellipse.capacity();
  const double flatness = request.ellipse.flatness();
  Vector<Scalar> &image = terms.last_term;
  image.resize(y.size());
  for (Index k = 1; k <= request.count; ++k) {
    const double defect = op.stepping().apply(term(k - 1), nullptr, request.accuracy, image);
    terms.defects = std::hypot(terms.defects, defect);
    terms.largest_defect = std::max(terms.largest_defect, defect);
    for_blocks(y.size(), vector_block, [&](Index first, Index length) {
      const auto rows = [&](Index j) { return term(j).segment(first, length); };
      const auto shifted = image.segment(first, length) - centre * rows(k - 1);
      if (k == 1)
        rows(k) = scale / 2 * shifted;
      else
        rows(k) = scale * shifted - flatness * rows(k - 2);
      if (k < request.coefficients.size())
        terms.sum.segment(first, length) += request.coefficients[k] * rows(k);
    });
    if (request.poll && k % 8 == 0)
      request.poll(static_cast<double>(k) / static_cast<double>(request.count));
    // Terms that run away are given up before a solver meets infinity.
    if (norm > 0 && defect * scale > runaway * norm) {
      terms.last_term = term(k);
      return infinity;
    }
  }
  terms.last_term = term(request.count);
  return op.structure() == Structure::dissipative ? op.norm(term(request.count - 1)) : 0;
}

} // namespace

template <typename Scalar>
void ChebyshevTerms<Scalar>::compute(Operator<Scalar> &op, const TermsRequest<Scalar> &request,
                                     In<Scalar> y, double norm) {
  count = request.count;
  largest_defect = defects = noise = 0;
  const auto length = static_cast<double>(count);
  bool chained = false;
  if constexpr (!is_complex<Scalar>)
    chained = run_leapfrog_chains(op, request, y, norm, *this);
  double last = 0;
  if (!chained) {
    last = run_on_states(op, request, y, norm, *this);
    const double rounding = epsilon * request.ellipse.radius() * norm;
    largest_defect += rounding;
    defects += rounding * std::sqrt(length);
    noise = epsilon * length * scrambled_norm<Scalar>(op, y);
  }
  const double of_last_term = op.norm(last_term);
  last = of_last_term <= last ? last : of_last_term;
  // For a normal A, the part within the interval stays below y, and the rest only grows.
  const bool normal = op.structure() != Structure::dissipative;
  size = normal ? std::hypot(norm, last) : std::max(norm, last);
  // Near the ends of the interval, each later term takes up an error once more.
  const double explained =
      length * (noise + defects * std::sqrt(length) / request.ellipse.capacity());
  grew =
      !(last <= (normal ? 1.01 : 2) * norm + std::min(explained, std::max(norm, length * noise)));
}

template <typename Scalar>
double ChebyshevTerms<Scalar>::inexactness(const Ellipse &ellipse, double time) const {
  // The defects enter the differential equation with the coefficients. Over the amplification,
  // their squares sum to at most 4, or 2 on a line; if they are all positive, they sum to 2 or 1.
  const bool line = ellipse.width == 0 || ellipse.height == 0;
  const double residual = ellipse.flatness() < 0 ? (line ? std::sqrt(2) : 2) * defects
                                                 : (line ? 1 : 2) * largest_defect;
  return ellipse.amplification(time) * (time * residual + noise);
}

template <typename Scalar>
void ChebyshevTerms<Scalar>::add_to(const Matrix<Scalar> &coefficients,
                                    Eigen::Ref<Matrix<Scalar>> states) const {
  Matrix<Scalar> all;
  Index profiles = 1;
  for (Index j = 0; j < coefficients.cols(); ++j) {
    const Matrix<Scalar> of_state = factors(coefficients.col(j));
    profiles = of_state.cols();
    all.resize(of_state.rows(), profiles * coefficients.cols());
    all.middleCols(profiles * j, profiles) = of_state;
  }
  // The profiles of successive states follow each other in memory.
  Eigen::Map<Matrix<Scalar>> target(states.data(), columns.rows(), all.cols());
  if (target.size() > 0)
    target.noalias() += columns.leftCols(all.rows()) * all;
}

template <typename Scalar>
Matrix<Scalar>
ChebyshevTerms<Scalar>::evaluate(const std::function<Vector<Scalar>(In<Scalar>)> &functionals,
                                 const Matrix<Scalar> &coefficients) const {
  const Matrix<Scalar> shape = factors(coefficients.col(0));
  Matrix<Scalar> seen;
  Vector<Scalar> state(columns.rows() * shape.cols());
  for (Index profile = 0; profile < shape.cols(); ++profile) {
    state.setZero();
    for (Index k = 0; k < shape.rows(); ++k) {
      state.segment(profile * columns.rows(), columns.rows()) = columns.col(k);
      const Vector<Scalar> values = functionals(state);
      seen.resize(values.size(), shape.size());
      seen.col(profile * shape.rows() + k) = values;
    }
  }
  Matrix<Scalar> result(seen.rows(), coefficients.cols());
  for (Index j = 0; j < coefficients.cols(); ++j)
    result.col(j) = seen * factors(coefficients.col(j)).reshaped();
  return result;
}

template struct ChebyshevTerms<double>;
template struct ChebyshevTerms<Complex>;

} // namespace resolvent
