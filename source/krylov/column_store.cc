#include "krylov/column_store.h"

#include "base/huge_pages.h"
#include "base/vector_kernels.h"

#include <array>
#include <cassert>
#include <cstring>

namespace resolvent {
namespace {

/// So many rows of the vectors that meet all columns stay in the second-level cache.
constexpr Index block_rows = 8192;
/// BLAS gets a panel in pieces that stay there too.
constexpr Index blas_rows = 2048;
/// So many columns are read side by side.
constexpr Index group = 4;
using Columns = std::array<const double *, group>;
constexpr Index lanes = 4;
using Lanes = double __attribute__((vector_size(lanes * sizeof(double))));

template <int width>
RESOLVENT_INLINE void group_dots(const Columns &v, const Columns &x, Index rows, double *result) {
  Lanes sums[width][group] = {};
  Index i = 0;
  for (; i + lanes <= rows; i += lanes) {
#pragma GCC unroll 4
    for (Index j = 0; j < group; ++j) {
      Lanes left;
      std::memcpy(&left, v[j] + i, sizeof(Lanes));
#pragma GCC unroll 4
      for (int k = 0; k < width; ++k) {
        Lanes right;
        std::memcpy(&right, x[k] + i, sizeof(Lanes));
        sums[k][j] += left * right;
      }
    }
  }
#pragma GCC unroll 4
  for (int k = 0; k < width; ++k) {
#pragma GCC unroll 4
    for (Index j = 0; j < group; ++j) {
      double sum = (sums[k][j][0] + sums[k][j][1]) + (sums[k][j][2] + sums[k][j][3]);
      for (Index rest = i; rest < rows; ++rest)
        sum += v[j][rest] * x[k][rest];
      result[k * group + j] = sum;
    }
  }
}

/// BLAS would read the columns once for each vector, or copy them first.
RESOLVENT_VECTORIZED void group_dots(const Columns &v, const Columns &x, Index width, Index rows,
                                     double *result) {
  if (width == 1)
    group_dots<1>(v, x, rows, result);
  else if (width == 2)
    group_dots<2>(v, x, rows, result);
  else if (width == 3)
    group_dots<3>(v, x, rows, result);
  else {
    // Sixteen sums at once would not fit the registers. The columns are in the cache by now.
    group_dots<2>(v, x, rows, result);
    group_dots<2>(v, {x[2], x[3]}, rows, result + 2 * group);
  }
}

RESOLVENT_VECTORIZED void add_group(Columns v, std::array<double, group> c, Index rows, double *y) {
#pragma omp simd
  for (Index i = 0; i < rows; ++i)
    y[i] += (c[0] * v[0][i] + c[1] * v[1][i]) + (c[2] * v[2][i] + c[3] * v[3][i]);
}

/// The last of the n columns fills up a group.
Columns group_at(const ColumnStore<double> &store, Index first, Index n, Index row) {
  Columns columns{};
  for (Index j = 0; j < group; ++j)
    columns[j] = store.column(std::min(first + j, n - 1)).data() + row;
  return columns;
}

Matrix<double> real_dots(const ColumnStore<double> &store, Index n,
                         const Eigen::Ref<const Matrix<double>> &x) {
  assert(x.cols() <= 4);
  Matrix<double> of_blocks(n * x.cols(), (x.rows() + block_rows - 1) / block_rows);
  for_blocks(x.rows(), block_rows, [&](Index row, Index height) {
    Columns vectors{};
    for (Index k = 0; k < x.cols(); ++k)
      vectors[k] = x.col(k).data() + row;
    auto result = of_blocks.col(row / block_rows).reshaped(n, x.cols());
    Eigen::Matrix<double, group, 4> found;
    for (Index first = 0; first < n; first += group) {
      group_dots(group_at(store, first, n, row), vectors, x.cols(), height, found.data());
      const Index width = std::min(group, n - first);
      result.middleRows(first, width) = found.topLeftCorner(width, x.cols());
    }
  });
  const Vector<double> sums = of_blocks.rowwise().sum();
  return sums.reshaped(n, x.cols());
}

void add_real_combinations(const ColumnStore<double> &store, const Matrix<double> &c,
                           Eigen::Ref<Matrix<double>> y) {
  Index lowest = 0;
  while (lowest < c.rows() && c.row(lowest).isZero(0))
    ++lowest;
  for_blocks(y.rows(), block_rows, [&](Index row, Index height) {
    for (Index first = lowest; first < c.rows(); first += group)
      for (Index k = 0; k < c.cols(); ++k) {
        std::array<double, group> factors{};
        std::copy_n(&c(first, k), std::min(group, c.rows() - first), factors.begin());
        add_group(group_at(store, first, c.rows(), row), factors, height, &y(row, k));
      }
  });
}

} // namespace

template <typename Scalar>
Out<Scalar> ColumnStore<Scalar>::append() {
  if (columns_ % panel_width == 0) {
    panels_.emplace_back(rows_, panel_width);
    prefer_huge_pages(panels_.back());
  }
  return column(columns_++);
}

// Complex vectors go to BLAS, which not every build allows to be called from several threads.
template <typename Scalar>
Matrix<Scalar> ColumnStore<Scalar>::dots(Index n, const Eigen::Ref<const Matrix<Scalar>> &x) const {
  if constexpr (!is_complex<Scalar>)
    return real_dots(*this, n, x);
  Matrix<Scalar> result = Matrix<Scalar>::Zero(n, x.cols());
  for (Index row = 0; row < rows_; row += blas_rows) {
    const Index height = std::min(blas_rows, rows_ - row);
    for (Index first = 0; first < n; first += panel_width) {
      const Index width = std::min(panel_width, n - first);
      const auto block = panels_[first / panel_width].block(row, 0, height, width);
      for (Index k = 0; k < x.cols(); ++k)
        result.col(k).segment(first, width).noalias() +=
            block.adjoint() * x.col(k).segment(row, height);
    }
  }
  return result;
}

template <typename Scalar>
void ColumnStore<Scalar>::add_combinations(const Matrix<Scalar> &c,
                                           Eigen::Ref<Matrix<Scalar>> y) const {
  if constexpr (!is_complex<Scalar>)
    return add_real_combinations(*this, c, y);
  for (Index row = 0; row < rows_; row += blas_rows) {
    const Index height = std::min(blas_rows, rows_ - row);
    for (Index first = 0; first < c.rows(); first += panel_width) {
      const Index width = std::min(panel_width, c.rows() - first);
      for (Index k = 0; k < c.cols(); ++k)
        y.col(k).segment(row, height).noalias() +=
            panels_[first / panel_width].block(row, 0, height, width) *
            c.col(k).segment(first, width);
    }
  }
}

template class ColumnStore<double>;
template class ColumnStore<Complex>;

} // namespace resolvent
