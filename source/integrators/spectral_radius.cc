#include "integrators/spectral_radius.h"

#include "krylov/schur_form.h"

#include <algorithm>
#include <random>

namespace resolvent {
namespace {

/// After so many steps the end of a mesh's spectrum is within about 1%.
constexpr Index range_steps = 24;
constexpr double range_margin = 1.03;
/// The accuracy of the mass solves, and so of the projection relative to ‖A‖.
constexpr double range_accuracy = 1e-3;

template <typename Scalar>
using VectorMap = std::function<void(In<Scalar>, Out<Scalar>)>;

/// A seeded vector with all frequencies in it.
template <typename Scalar>
Vector<Scalar> rough_vector(const Operator<Scalar> &op, int seed = 0) {
  std::mt19937 generator(1 + op.communicator().rank() + seed * op.communicator().size());
  Vector<Scalar> x(op.size());
  for (Scalar &entry : x)
    entry = static_cast<double>(generator()) / std::mt19937::max() - 0.5;
  return x;
}

/// Arnoldi's projection of `apply` in the inner product of `weigh`, from a vector of norm 1. With
/// `three_terms` it is Lanczos's, and holds only two vectors.
template <typename Scalar>
Matrix<Complex> project_briefly(const Communicator &ranks, const VectorMap<Scalar> &apply,
                                const VectorMap<Scalar> &weigh, Vector<Scalar> next, Index steps,
                                bool three_terms) {
  Matrix<Scalar> basis(next.size(), three_terms ? 2 : steps);
  Vector<Scalar> weighted(next.size());
  Matrix<Complex> projection = Matrix<Complex>::Zero(steps + 1, steps);
  Index n = 0;
  while (n < steps) {
    basis.col(n % basis.cols()) = next;
    apply(basis.col(n % basis.cols()), next);
    // The square of a norm could leave the range of numbers in some units.
    const double before = ranks.max(basis.col(n % basis.cols()).template lpNorm<1>());
    const double gain = ranks.max(next.template lpNorm<1>()) / before;
    if (!(gain > 0 && gain < infinity))
      return projection.topLeftCorner(n + 1, n + 1);
    next /= gain;
    const auto held = basis.leftCols(std::min(n + 1, basis.cols()));
    // A large multiple of the identity in A leaves little after one pass, so there are two.
    double square = 0;
    for (int pass = 0; pass < 2; ++pass) {
      weigh(next, weighted);
      Vector<Scalar> overlaps = held.adjoint() * weighted;
      ranks.sum(overlaps.data(), overlaps.size());
      square = std::real(ranks.sum(next.dot(weighted))) - overlaps.squaredNorm();
      next -= held * overlaps;
      for (Index k = n + 1 - held.cols(); k <= n; ++k)
        projection(k, n) += gain * overlaps[k % basis.cols()];
    }
    const double rest = std::sqrt(std::max(square, 0.0));
    const bool invariant = !(gain * rest > std::sqrt(epsilon) * projection.cwiseAbs().maxCoeff());
    projection(n + 1, n) = gain * rest;
    ++n;
    if (invariant)
      break;
    next /= rest;
  }
  return projection.topLeftCorner(n, n);
}

/// The points at which lines of equally spaced directions touch the numerical range.
Range touching_points(const Matrix<Complex> &matrix, int directions) {
  Range points;
  const double scale = matrix.cwiseAbs().maxCoeff();
  if (!(scale > 0 && scale < infinity))
    return {0};
  for (int k = 0; k < directions; ++k) {
    const Matrix<Complex> turned = std::polar(1 / scale, pi * k / directions) * matrix;
    Matrix<Complex> vectors = turned + turned.adjoint();
    diagonalize_hermitian(vectors);
    for (const Index end : {Index{0}, vectors.cols() - 1})
      points.push_back(vectors.col(end).dot(matrix * vectors.col(end)));
  }
  return points;
}

template <typename Scalar>
Range range_seen_from(Operator<Scalar> &op, Vector<Scalar> start) {
  op.null_modes().remove(start);
  const double norm = op.norm(start);
  if (!(norm > 0))
    return {0};
  const VectorMap<Scalar> apply = [&](In<Scalar> x, Out<Scalar> image) {
    op.stepping().apply(x, nullptr, range_accuracy, image);
    op.null_modes().remove(image);
  };
  const VectorMap<Scalar> weigh = [&](In<Scalar> x, Out<Scalar> image) { op.weigh(x, image); };
  const bool normal = op.structure() != Structure::dissipative;
  return touching_points(
      project_briefly<Scalar>(op.communicator(), apply, weigh, start / norm, range_steps, normal),
      normal ? 2 : 12);
}

/// Stretches the range away from the imaginary axis, and along it about its middle, which is 0 for
/// a real operator.
template <typename Scalar>
Range with_margin(Range range, double margin) {
  double lowest = infinity;
  double highest = -infinity;
  for (const Complex point : range) {
    lowest = std::min(lowest, point.imag());
    highest = std::max(highest, point.imag());
  }
  const double middle = is_complex<Scalar> ? (lowest + highest) / 2 : 0;
  for (Complex &point : range)
    point = {margin * std::min(point.real(), 0.0), middle + margin * (point.imag() - middle)};
  if constexpr (is_complex<Scalar>)
    for (const double side : {-1, 1})
      range.emplace_back(0, middle * (1 + side * range_accuracy));
  else
    range.push_back(
        std::conj(*std::max_element(range.begin(), range.end(), [](Complex a, Complex b) {
          return std::abs(a.imag()) < std::abs(b.imag());
        })));
  return range;
}

} // namespace

double radius_of(const Range &range) {
  double radius = 0;
  for (const Complex point : range)
    radius = std::max(radius, std::abs(point));
  return radius;
}

void fail_as_divergent() {
  throw Failure(Status::not_dissipative,
                "the Chebyshev series diverges: the operator is not dissipative; look for a wrong "
                "sign of the stiffness matrix, the reaction or the damping");
}

template <typename Scalar>
Range estimate_range(Operator<Scalar> &op) {
  // A step on a profile is worth two on a state, and costs half of one.
  if constexpr (!is_complex<Scalar>)
    if (SecondOrderSystem *system = op.as_second_order();
        system && system->inverse_of_diagonal_mass()) {
      const Vector<double> &inverse_mass = *system->inverse_of_diagonal_mass();
      // Scaled like this, small cells weigh as much as large ones.
      const double highest = system->highest_frequency_in(
          rough_vector(op).head(inverse_mass.size()).cwiseProduct(inverse_mass.cwiseSqrt()));
      return with_margin<Scalar>({{0, -highest}, {0, highest}}, range_margin);
    }
  return with_margin<Scalar>(range_seen_from(op, rough_vector(op)), range_margin);
}

template <typename Scalar>
Range widen_range(Operator<Scalar> &op, Range range, const Vector<Scalar> &grown) {
  if (!std::isfinite(op.norm(grown)))
    return with_margin<Scalar>(range, 4);
  const Range seen = range_seen_from(op, grown);
  const double radius = std::max(radius_of(seen), radius_of(range));
  for (const Complex point : seen)
    if (point.real() > 10 * range_accuracy * radius)
      fail_as_divergent();
  range.insert(range.end(), seen.begin(), seen.end());
  return with_margin<Scalar>(range, range_margin * range_margin);
}

template <typename Scalar>
Range guess_range(Operator<Scalar> &op) {
  const double radius = op.guesses().radius();
  if (!(radius > 0))
    return {};
  if (op.structure() == Structure::self_adjoint)
    return {-radius, 0};
  // The frequencies of a Schrödinger equation have one sign.
  if (op.structure() == Structure::skew_adjoint)
    return {{0, -radius}, {0, is_complex<Scalar> ? 0 : radius}};

  // The shape comes from BA, with the sizes of the rows of B in place of B. The entries of a
  // rough vector have the mean modulus 1/4.
  constexpr int probes = 8;
  Vector<Scalar> weighted(op.size());
  Vector<double> rows = Vector<double>::Zero(op.size());
  for (int seed = 0; seed < probes; ++seed) {
    op.weigh(rough_vector(op, seed), weighted);
    rows += 4.0 / probes * weighted.cwiseAbs();
  }
  const Vector<double> scaling = (rows.array() > 0).select(rows.cwiseSqrt().cwiseInverse(), 0);
  const VectorMap<Scalar> apply = [&](In<Scalar> x, Out<Scalar> image) {
    const Vector<Scalar> scaled = scaling.cwiseProduct(x);
    op.weigh(scaled, weighted);
    op.apply_weighted(scaled, weighted, image);
    image = scaling.cwiseProduct(image);
  };
  const VectorMap<Scalar> unweighted = [](In<Scalar> x, Out<Scalar> image) { image = x; };
  Vector<Scalar> start = rough_vector(op);
  start /= std::sqrt(op.communicator().sum(start.squaredNorm()));
  const Range shape = touching_points(
      project_briefly(op.communicator(), apply, unweighted, start, range_steps / 2, false), 6);
  const double found = radius_of(shape);
  return with_margin<Scalar>(shape, found > 0 ? std::max(radius / found, 1.0) : 1);
}

template Range estimate_range(Operator<double> &);
template Range estimate_range(Operator<Complex> &);
template Range widen_range(Operator<double> &, Range, const Vector<double> &);
template Range widen_range(Operator<Complex> &, Range, const Vector<Complex> &);
template Range guess_range(Operator<double> &);
template Range guess_range(Operator<Complex> &);

} // namespace resolvent
