#include "solvers/single_matrix.h"

#include "base/huge_pages.h"
#include "base/vector_kernels.h"

#include <algorithm>
#include <cstring>

namespace resolvent {
namespace {

constexpr Index slice_rows = 8;
/// The processor's own prefetching does not look this many entries ahead.
constexpr Index lookahead = 512;

using Doubles = double __attribute__((vector_size(4 * sizeof(double))));

RESOLVENT_VECTORIZED void multiply_slices(const Index *offsets, Index slices, const int *indices,
                                          const float *values, const double *x, double *result) {
  for (Index s = 0; s < slices; ++s) {
    Doubles sums[2] = {};
    for (Index k = offsets[s]; k < offsets[s + 1]; k += slice_rows) {
      __builtin_prefetch(values + k + lookahead);
      __builtin_prefetch(indices + k + lookahead);
#pragma GCC unroll 2
      for (Index half = 0; half < 2; ++half) {
        const float *a = values + k + 4 * half;
        const int *j = indices + k + 4 * half;
        sums[half] += Doubles{a[0], a[1], a[2], a[3]} * Doubles{x[j[0]], x[j[1]], x[j[2]], x[j[3]]};
      }
    }
    std::memcpy(result + s * slice_rows, &sums[0], sizeof(Doubles));
    std::memcpy(result + s * slice_rows + 4, &sums[1], sizeof(Doubles));
  }
}

} // namespace

SingleMatrix::SingleMatrix(const SparseMatrix &matrix)
    : rows_(matrix.distribution().size()), ghosts_(matrix.pattern().exchange()), slice_offsets_{0} {
  const int *offsets = matrix.pattern().offsets().data();
  const int *columns = matrix.pattern().indices().data();
  const double *values = matrix.values().data();
  const Index owned = matrix.pattern().columns().size();
  std::vector<int> lengths(rows_ + slice_rows, 0);
  for (Index i = 0; i < rows_; ++i) {
    int end = offsets[i + 1];
    for (; end > offsets[i] && columns[end - 1] >= owned; --end)
      ghost_entries_.push_back({i, columns[end - 1] - owned, static_cast<float>(values[end - 1])});
    lengths[i] = end - offsets[i];
  }
  for (Index first = 0; first < rows_; first += slice_rows)
    slice_offsets_.push_back(
        slice_offsets_.back() +
        slice_rows * *std::max_element(&lengths[first], &lengths[first + slice_rows - 1] + 1));

  indices_.resize(slice_offsets_.back() + lookahead);
  values_.resize(indices_.size());
  prefer_huge_pages(indices_);
  prefer_huge_pages(values_);
  for_blocks(count(slice_offsets_) - 1, row_block, [&](Index first, Index slices) {
    for (Index i = first * slice_rows; i < (first + slices) * slice_rows; ++i) {
      Index place = slice_offsets_[i / slice_rows] + i % slice_rows;
      for (int k = 0; place < slice_offsets_[i / slice_rows + 1]; ++k, place += slice_rows) {
        indices_[place] = k < lengths[i] ? columns[offsets[i] + k] : 0;
        values_[place] = k < lengths[i] ? static_cast<float>(values[offsets[i] + k]) : 0;
      }
    }
  });
}

void SingleMatrix::multiply(In<double> x, const RowSink<double> &sink) const {
  const Vector<double> ghosts = ghosts_.to_copies(x);
  for_blocks(rows_, rows_of_task(rows_, values_.size()), [&](Index begin, Index length) {
    auto entry = std::partition_point(ghost_entries_.begin(), ghost_entries_.end(),
                                      [&](const GhostEntry &other) { return other.row < begin; });
    Eigen::Matrix<double, row_block, 1> result;
    for (Index first = begin; first < begin + length; first += row_block) {
      const Index rows = std::min(row_block, rows_ - first);
      multiply_slices(&slice_offsets_[first / slice_rows], (rows + slice_rows - 1) / slice_rows,
                      indices_.data(), values_.data(), x.data(), result.data());
      for (; entry != ghost_entries_.end() && entry->row < first + rows; ++entry)
        result[entry->row - first] += entry->value * ghosts[entry->ghost];
      sink(first, result.head(rows));
    }
  });
}

} // namespace resolvent
