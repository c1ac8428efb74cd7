#pragma once

#include <Eigen/Core>

#include <complex>
#include <limits>
#include <vector>

namespace resolvent {

using Index = Eigen::Index;
using Complex = std::complex<double>;

/// Long vectors hold the entries that this rank owns.
template <typename Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
template <typename Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// Views for arguments, so that a column or a block is passed without a copy.
template <typename Scalar>
using In = const Eigen::Ref<const Vector<Scalar>> &;
template <typename Scalar>
using Out = Eigen::Ref<Vector<Scalar>>;

/// Times always ascend.
using Times = std::vector<double>;

template <typename Scalar>
constexpr bool is_complex = std::is_same_v<Scalar, Complex>;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double pi = 3.14159265358979323846;

template <typename Container>
Index count(const Container &container) {
  return static_cast<Index>(container.size());
}

} // namespace resolvent
