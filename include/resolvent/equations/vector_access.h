#pragma once

// How <resolvent/propagator.h> reads deal.II's vectors and matrices, without including deal.II.
// Nothing in namespace detail is for direct use, and any release may change it.

#include <resolvent/equations/engine.h>

#include <algorithm>
#include <type_traits>

namespace resolvent::detail {

template <typename V, typename = void>
constexpr bool has_blocks = false;
template <typename V>
constexpr bool has_blocks<V, std::void_t<decltype(std::declval<V>().n_blocks())>> = true;

template <typename V, typename = void>
constexpr bool has_communicator = false;
template <typename V>
constexpr bool
    has_communicator<V, std::void_t<decltype(std::declval<V>().get_mpi_communicator())>> = true;

template <typename V, typename = void>
constexpr bool has_ghosts = false;
template <typename V>
constexpr bool has_ghosts<V, std::void_t<decltype(std::declval<V>().zero_out_ghost_values())>> =
    true;

template <typename Number>
struct Widened {
  using type = double;
};
template <typename Real>
struct Widened<std::complex<Real>> {
  using type = std::complex<double>;
};

/// Calls `visit` with each block of a block vector, or with the vector itself.
template <typename V, typename Visitor>
void for_each_block(V &vector, const Visitor &visit) {
  if constexpr (has_blocks<V>) {
    for (unsigned int b = 0; b < vector.n_blocks(); ++b)
      visit(vector.block(b));
  } else {
    visit(vector);
  }
}

template <typename V>
MPI_Comm communicator_of(const V &vector) {
  MPI_Comm communicator = MPI_COMM_SELF;
  for_each_block(vector, [&](const auto &block) {
    if constexpr (has_communicator<decltype(block)>)
      communicator = block.get_mpi_communicator();
  });
  return communicator;
}

template <typename V>
std::size_t owned_size(const V &vector) {
  std::size_t size = 0;
  for_each_block(vector, [&](const auto &block) { size += block.end() - block.begin(); });
  return size;
}

template <typename V, typename Scalar>
void copy_out(const V &vector, Scalar *entries) {
  for_each_block(
      vector, [&](const auto &block) { entries = std::copy(block.begin(), block.end(), entries); });
}

template <typename V, typename Scalar>
void copy_in(const Scalar *entries, V &vector) {
  for_each_block(vector, [&](auto &block) {
    for (auto &entry : block)
      entry = static_cast<typename V::value_type>(*entries++);
    // Ghost values would be stale now.
    if constexpr (has_ghosts<decltype(block)>)
      block.zero_out_ghost_values();
  });
}

/// The global numbers of the entries that this rank owns in the first `blocks` blocks.
template <typename V>
std::vector<int> owned_numbers(const V &vector, unsigned int blocks) {
  std::vector<int> numbers;
  std::size_t offset = 0;
  for_each_block(vector, [&](const auto &block) {
    if (blocks == 0)
      return;
    for (const auto number : block.locally_owned_elements())
      numbers.push_back(static_cast<int>(offset + number));
    offset += block.size();
    --blocks;
  });
  return numbers;
}

template <typename MatrixType>
MatrixRows rows_of(const MatrixType &matrix, const std::vector<int> &numbers) {
  MatrixRows rows;
  rows.total_rows = matrix.m();
  rows.total_columns = matrix.n();
  for (const int row : numbers) {
    if (static_cast<std::size_t>(row) < rows.total_rows)
      for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry) {
        rows.columns.push_back(static_cast<int>(entry->column()));
        rows.values.push_back(entry->value());
      }
    rows.offsets.push_back(static_cast<int>(rows.columns.size()));
  }
  return rows;
}

} // namespace resolvent::detail
