#include "krylov/projected_solution.h"

namespace resolvent {
namespace {

/// Enough for a norm of 1/4, on top of one term for each derivative of the forcing.
constexpr Index taylor_terms = 13;

/// (exp(step·generator) - I) x
template <typename Scalar, typename Operand>
Operand taylor_increment(const Matrix<Scalar> &generator, double step, Index terms,
                         const Operand &x) {
  Operand sum = x;
  for (Index k = terms; k > 1; --k)
    sum = x + (step / static_cast<double>(k)) * (generator * sum).eval();
  return step * (generator * sum).eval();
}

} // namespace

template <typename Scalar>
ProjectedSolution<Scalar>::ProjectedSolution(const Matrix<Scalar> &projection, Response response,
                                             double horizon)
    : dimension_(projection.rows()), response_(std::move(response)) {
  build_ladder(projection, horizon);
  const Index n = projection.rows();
  Vector<Scalar> state = response_.impulse * Vector<Scalar>::Unit(generator_.rows(), 0);
  const auto &pieces = response_.forcing.pieces();
  for (Index i = 0; i < count(pieces) && (i == 0 || pieces[i].begin <= horizon); ++i) {
    if (i > 0)
      state = march(state, pieces[i].begin - pieces[i - 1].begin);
    state.tail(state.size() - n).setZero();
    std::copy(pieces[i].derivatives.begin(), pieces[i].derivatives.end(), state.data() + n);
    state_at_piece_.push_back(state);
  }
  if (pieces.empty())
    state_at_piece_.push_back(state);
}

template <typename Scalar>
void ProjectedSolution<Scalar>::build_ladder(const Matrix<Scalar> &projection, double horizon) {
  const Index n = projection.rows();
  const Index order = response_.forcing.order();
  generator_ = Matrix<Scalar>::Zero(n + order, n + order);
  generator_.topLeftCorner(n, n) = projection;
  if (order > 0) {
    if (response_.filtered)
      generator_.col(n).head(n) = -projection.col(0);
    generator_(0, n) += 1;
  }
  for (Index k = n; k + 1 < n + order; ++k)
    generator_(k, k + 1) = 1;

  generator_norm_ = projection.norm();
  const int levels = static_cast<int>(std::ceil(std::log2(4 * horizon * generator_norm_ + 1)));
  shortest_step_ = std::ldexp(horizon, -levels);
  const Matrix<Scalar> identity = Matrix<Scalar>::Identity(n + order, n + order);
  ladder_.push_back(taylor_increment(generator_, shortest_step_, taylor_terms + order, identity));
  // Squaring without the identity keeps the digits of slow modes.
  for (int k = 0; k < levels; ++k)
    ladder_.push_back(2.0 * ladder_[k] + ladder_[k] * ladder_[k]);
}

template <typename Scalar>
Vector<Scalar> ProjectedSolution<Scalar>::march(Vector<Scalar> state, double length) const {
  for (int k = static_cast<int>(ladder_.size()) - 1; k >= 0; --k) {
    const double step = std::ldexp(shortest_step_, k);
    for (; length >= step; length -= step)
      state += (ladder_[k] * state).eval();
  }
  if (length > 0)
    state += taylor_increment(generator_, length, taylor_terms + response_.forcing.order(), state);
  return state;
}

template <typename Scalar>
Matrix<Scalar> ProjectedSolution<Scalar>::at(const Times &times) const {
  Matrix<Scalar> solution(dimension_, count(times));
  const auto &pieces = response_.forcing.pieces();
  for (Index j = 0; j < count(times); ++j) {
    const Index piece = std::min(response_.forcing.piece_at(times[j]), count(state_at_piece_) - 1);
    const double begin = pieces.empty() ? 0 : pieces[piece].begin;
    solution.col(j) = march(state_at_piece_[piece], times[j] - begin).head(dimension_);
  }
  return solution;
}

template <typename Scalar>
double ProjectedSolution<Scalar>::rounding(double time) const {
  const double size = at({time}).norm();
  return epsilon * (time * generator_norm_ * size +
                    4 * static_cast<double>(dimension_ + 2) * (size + std::abs(response_.impulse)));
}

template class ProjectedSolution<double>;
template class ProjectedSolution<Complex>;

} // namespace resolvent
