#pragma once

#include "base/types.h"

#include <Eigen/LU>

/// Polynomials through Radau's five nodes in (0, 1].
namespace resolvent::radau {

constexpr Index nodes = 5;
using Row = Eigen::Matrix<double, 1, nodes>;
using Square = Eigen::Matrix<double, nodes, nodes>;

inline const Row places{0.05710419611451768, 0.2768430136381238, 0.5835904323689168,
                        0.8602401356562195, 1};
/// Here the data is surely that of this step, and not yet another than at its start.
constexpr double just_after_start = 1e-6;

/// From values at the nodes (rows) to the coefficients of the powers (columns).
inline const Square to_powers =
    Square::NullaryExpr([](Index k, Index i) { return std::pow(places[i], k); }).inverse();

/// The weights of the nodes in the value at x.
inline Vector<double> value_at(double x) {
  return to_powers * Vector<double>::NullaryExpr(nodes, [x](Index k) { return std::pow(x, k); });
}

/// The weights of the nodes in the integral from 0 to x.
inline Vector<double> integral_to(double x) {
  return to_powers * Vector<double>::NullaryExpr(nodes, [x](Index k) {
           return std::pow(x, k + 1) / static_cast<double>(k + 1);
         });
}

/// Σ_i weight_i · (the columns of node i), for each column of weights.
inline Matrix<double> combined(const Eigen::Ref<const Matrix<double>> &by_node,
                               const Matrix<double> &weights) {
  const Index width = by_node.cols() / nodes;
  Matrix<double> sums(by_node.rows(), width * weights.cols());
  Matrix<double>::Map(sums.data(), by_node.rows() * width, weights.cols()) =
      Matrix<double>::Map(by_node.data(), by_node.rows() * width, nodes).lazyProduct(weights);
  return sums;
}

/// The values at the nodes of a next step that is `ratio` times as long. They are those of the
/// parabola through three nodes, since higher terms are wild so far out.
inline Matrix<double> extrapolated(const Eigen::Ref<const Matrix<double>> &by_node, double ratio) {
  Matrix<double> weights = Matrix<double>::Zero(nodes, nodes);
  for (Index j = 0; j < nodes; ++j)
    for (Index i = 0; i < nodes; i += 2) {
      const double place = 1 + std::min(places[j] * ratio, 1.5);
      weights(i, j) = 1;
      for (Index other = 0; other < nodes; other += 2)
        weights(i, j) *= other == i ? 1 : (place - places[other]) / (places[i] - places[other]);
    }
  return combined(by_node, weights);
}

} // namespace resolvent::radau
