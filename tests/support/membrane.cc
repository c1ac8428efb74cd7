#include "support/membrane.h"

#include <Eigen/Eigenvalues>

#include <numeric>

namespace resolvent {
namespace {

Matrix<double> kronecker(const Matrix<double> &a, const Matrix<double> &b) {
  const Index n = b.rows();
  return Matrix<double>::NullaryExpr(
      n * n, n * n, [&](Index i, Index j) { return a(i / n, j / n) * b(i % n, j % n); });
}

} // namespace

Membrane::Membrane(Index side, const Kind &kind, unsigned seed) : generator_(seed) {
  Vector<double> edges(side - 1);
  for (double &edge : edges)
    edge = std::pow(kind.grading, std::uniform_real_distribution<>()(generator_));
  edges /= edges.sum();
  Matrix<double> line_mass = Matrix<double>::Zero(side, side);
  Matrix<double> line_stiffness = line_mass;
  const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
  const Eigen::Matrix2d ones = Eigen::Matrix2d::Ones();
  for (Index k = 0; k + 1 < side; ++k) {
    line_mass.block<2, 2>(k, k) += edges[k] / 6 * (identity + (kind.lumped ? 2 * identity : ones));
    line_stiffness.block<2, 2>(k, k) += (2 * identity - ones) / edges[k];
  }
  mass_ = kronecker(line_mass, line_mass);
  stiffness_ = kronecker(line_mass, line_stiffness) + kronecker(line_stiffness, line_mass);
  if (!kind.floating)
    stiffness_ += 3 * mass_;
  // The line's modes keep more digits than those of the square's matrices would.
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix<double>> line(line_stiffness, line_mass);
  Vector<double> squares = line.eigenvalues();
  squares[0] = 0;
  modes_ = kronecker(line.eigenvectors(), line.eigenvectors());
  frequencies_ = Vector<double>::NullaryExpr(size(), [&](Index k) {
    return std::sqrt(squares[k / side] + squares[k % side] + (kind.floating ? 0 : 3));
  });

  PencilBlocks blocks;
  blocks.mass = mass_.sparseView();
  blocks.stiffness = stiffness_.sparseView();
  blocks.rows.resize(size());
  std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
  blocks.columns = blocks.rows;
  pencil_ = std::make_unique<ForeignPencil>(Distribution({}, blocks.rows), blocks, SolverChoice{});
}

Vector<double> Membrane::profile(double smoothness) {
  Vector<double> amounts(size());
  for (Index k = 0; k < size(); ++k)
    amounts[k] =
        std::normal_distribution<>()(generator_) * std::pow(3 + frequencies_[k], -smoothness);
  return modes_ * amounts.normalized();
}

Vector<double> Membrane::exact(const Vector<double> &state, double time,
                               const Vector<double> &force) const {
  Vector<double> u = modes_.transpose() * (mass_ * state.head(size()));
  Vector<double> v = modes_.transpose() * (mass_ * state.tail(size()));
  const Vector<double> f = modes_.transpose() * (mass_ * force);
  for (Index k = 0; k < size(); ++k) {
    const double omega = std::max(frequencies_[k], 1e-30);
    const double cosine = std::cos(omega * time);
    const double sine = std::sin(omega * time) / omega;
    const double half_sine = std::sin(omega * time / 2) / omega;
    const double moved = cosine * u[k] + sine * v[k] + 2 * half_sine * half_sine * f[k];
    v[k] = cosine * v[k] + sine * (f[k] - omega * omega * u[k]);
    u[k] = moved;
  }
  Vector<double> result(state.size());
  result << modes_ * u, modes_ * v;
  return result;
}

double Membrane::energy_norm(const Vector<double> &state) const {
  const Vector<double> u = modes_.transpose() * (mass_ * state.head(size()));
  const Vector<double> v = modes_.transpose() * (mass_ * state.tail(size()));
  return std::hypot(frequencies_.cwiseProduct(u).norm(), v.norm());
}

} // namespace resolvent
