// Our own, because the error bound needs products that are formed from differences: Epetra's would
// lose a weak reaction, or the variation on top of an offset, to the rounding of the diagonal.

#include "solvers/sparse_pattern.h"

#include "base/vector_kernels.h"

#include <cstring>

namespace resolvent {
namespace {

using Pair = double __attribute__((vector_size(2 * sizeof(double))));

template <typename Scalar>
struct RowBlock {
  const int *offsets;
  const int *indices;
  Index first;
  Index rows;
  const Scalar *owned;
  int owned_size;
  /// This is null if the rows reach no ghosts.
  const Scalar *ghosts;
};

RESOLVENT_INLINE double load(const double *entry) {
  return *entry;
}

RESOLVENT_INLINE Pair load(const Complex *entry) {
  Pair pair;
  std::memcpy(&pair, entry, sizeof(Pair));
  return pair;
}

/// Hands `store` the sum of entry(k)·(x - origin(i)) over each row i. Two partial sums hide the
/// latency of adding.
template <bool with_ghosts, typename Scalar, typename Entry, typename Origin, typename Store>
RESOLVENT_INLINE void sum_rows(RowBlock<Scalar> block, const Entry &entry, const Origin &origin,
                               const Store &store) {
  Index k = block.offsets[0];
  for (Index i = 0; i < block.rows; ++i) {
    const auto term = [&, centre = origin(i)](Index place) {
      const int column = block.indices[place];
      const bool is_ghost = with_ghosts && column >= block.owned_size;
      return entry(place) *
             (load(is_ghost ? block.ghosts + (column - block.owned_size) : block.owned + column) -
              centre);
    };
    const Index end = block.offsets[i + 1];
    decltype(term(0)) even{};
    decltype(term(0)) odd{};
    for (; k + 3 < end; k += 4) {
      even += term(k);
      odd += term(k + 1);
      even += term(k + 2);
      odd += term(k + 3);
    }
    for (; k < end; ++k)
      even += term(k);
    store(i, even + odd);
  }
}

template <typename Scalar, typename Entry, typename Origin, typename Store>
RESOLVENT_INLINE void sum_rows(const RowBlock<Scalar> &block, const Entry &entry,
                               const Origin &origin, const Store &store) {
  if (block.ghosts == nullptr)
    sum_rows<false>(block, entry, origin, store);
  else
    sum_rows<true>(block, entry, origin, store);
}

template <typename Scalar>
RESOLVENT_INLINE void multiply_rows(const RowBlock<Scalar> &block, Entries entries,
                                    Scalar *result) {
  const auto entry = [values = entries.values](Index k) { return values[k]; };
  const auto store = [=](Index i, auto sum) {
    if constexpr (is_complex<Scalar>)
      result[i] = {sum[0], sum[1]};
    else
      result[i] = sum;
  };
  if (entries.row_sums == nullptr) {
    sum_rows(
        block, entry, [](Index) { return 0.0; }, store);
    return;
  }
  const Scalar *x = block.owned + block.first;
  const double *sums = entries.row_sums + block.first;
  sum_rows(
      block, entry, [=](Index i) { return load(x + i); },
      [=](Index i, auto sum) { store(i, sum + sums[i] * load(x + i)); });
}

RESOLVENT_VECTORIZED void products(const RowBlock<double> &block, Entries entries, double *result) {
  multiply_rows(block, entries, result);
}

RESOLVENT_VECTORIZED void products(const RowBlock<Complex> &block, Entries entries,
                                   Complex *result) {
  multiply_rows(block, entries, result);
}

RESOLVENT_VECTORIZED void products(const RowBlock<double> &block, const double *first,
                                   Entries second, double *of_first, double *of_second) {
  const auto entry = [=](Index k) { return Pair{first[k], second.values[k]}; };
  const auto store = [=](Index i, Pair sum) {
    of_first[i] = sum[0];
    of_second[i] = sum[1];
  };
  if (second.row_sums == nullptr) {
    sum_rows(
        block, entry, [](Index) { return 0.0; }, store);
    return;
  }
  const double *x = block.owned + block.first;
  const double *sums = second.row_sums + block.first;
  sum_rows(
      block, entry,
      [=](Index i) {
        return Pair{0, x[i]};
      },
      [=](Index i, Pair sum) {
        of_first[i] = sum[0];
        of_second[i] = sum[1] + sums[i] * x[i];
      });
}

} // namespace

SparsePattern::SparsePattern(Distribution distribution, std::vector<int> ghosts,
                             Vector<int> offsets, Vector<int> indices)
    : rows_(std::move(distribution)), ghosts_(std::move(ghosts)), exchange_(rows_, ghosts_),
      offsets_(std::move(offsets)), indices_(std::move(indices)),
      nonzeros_(static_cast<double>(rows_.communicator().total(indices_.size()))),
      reaches_ghosts_(rows_.size() / row_block + 1, false) {
  const Index owned = rows_.size();
  for (Index i = 0; i + 1 < offsets_.size() && !ghosts_.empty(); ++i)
    if (offsets_[i + 1] > offsets_[i] && indices_[offsets_[i + 1] - 1] >= owned)
      reaches_ghosts_[i / row_block] = true;
}

std::vector<int> SparsePattern::column_numbers() const {
  std::vector<int> numbers = rows_.numbers();
  numbers.insert(numbers.end(), ghosts_.begin(), ghosts_.end());
  return numbers;
}

Vector<double> SparsePattern::with_ghosts(In<double> x) const {
  Vector<double> all(x.size() + count(ghosts_));
  all.head(x.size()) = x;
  all.tail(count(ghosts_)) = exchange_.to_copies(x);
  return all;
}

template <typename Scalar, typename Body>
void SparsePattern::for_row_blocks(const Scalar *x, const Body &body) const {
  const Vector<Scalar> ghosts = exchange_.to_copies(x);
  const Index rows = rows_.size();
  for_blocks(rows, rows_of_task(rows, indices_.size()), [&](Index begin, Index length) {
    for (Index first = begin; first < begin + length; first += row_block)
      body(first, RowBlock<Scalar>{&offsets_[first], indices_.data(), first,
                                   std::min(row_block, rows - first), x, static_cast<int>(rows),
                                   reaches_ghosts_[first / row_block] ? ghosts.data() : nullptr});
  });
}

template <typename Scalar>
void SparsePattern::multiply(Entries entries, const Scalar *x, const RowSink<Scalar> &sink) const {
  for_row_blocks(x, [&](Index first, const RowBlock<Scalar> &block) {
    Eigen::Matrix<Scalar, row_block, 1> result;
    products(block, entries, result.data());
    sink(first, result.head(block.rows));
  });
}

void SparsePattern::multiply(const double *first, Entries second, In<double> x,
                             Out<double> of_first, Out<double> of_second) const {
  for_row_blocks(x.data(), [&](Index row, const RowBlock<double> &block) {
    products(block, first, second, &of_first[row], &of_second[row]);
  });
}

template void SparsePattern::multiply(Entries, const double *, const RowSink<double> &) const;
template void SparsePattern::multiply(Entries, const Complex *, const RowSink<Complex> &) const;

} // namespace resolvent
