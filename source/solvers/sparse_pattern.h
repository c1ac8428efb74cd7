#pragma once

#include "base/row_sink.h"
#include "solvers/exchange.h"

namespace resolvent {

/// The products of so many rows, and what a sink combines them with, fit the first-level cache.
constexpr Index row_block = 256;
/// So many rows of a matrix, in whole blocks, outweigh handing them to another thread.
inline Index rows_of_task(Index rows, Index entries) {
  return (1 + 60000 * rows / (entries + 1) / row_block) * row_block;
}

/// The numbers of a matrix on a pattern. With row sums s, a product is formed from differences, as
/// s_i x_i + Σ a_ij (x_j - x_i). That ignores the stored diagonal, which may have rounded s away,
/// and a constant in x adds no rounding.
struct Entries {
  const double *values;
  const double *row_sums = nullptr;
};

/// Where the entries of this rank's rows of a matrix are, and the products with such entries.
/// Columns are numbered locally: the owned ones in their order, and then the ghosts.
class SparsePattern {
public:
  /// The entries of row i are those from offsets[i] to before offsets[i + 1], with ascending
  /// `indices`. `ghosts` are global numbers. Collective.
  SparsePattern(Distribution distribution, std::vector<int> ghosts, Vector<int> offsets,
                Vector<int> indices);

  const Distribution &distribution() const { return rows_; }
  const std::vector<int> &ghosts() const { return ghosts_; }
  const Vector<int> &offsets() const { return offsets_; }
  const Vector<int> &indices() const { return indices_; }
  /// On all ranks together.
  double nonzeros() const { return nonzeros_; }
  /// The global number of each local column.
  std::vector<int> column_numbers() const;
  /// The entries of x for all local columns. Collective.
  Vector<double> with_ghosts(In<double> x) const;

  /// The vector may be real or complex. Collective.
  template <typename Scalar>
  void multiply(Entries entries, const Scalar *x, const RowSink<Scalar> &sink) const;
  /// Two matrices in one pass over the pattern. Collective.
  void multiply(const double *first, Entries second, In<double> x, Out<double> of_first,
                Out<double> of_second) const;

private:
  template <typename Scalar, typename Body>
  void for_row_blocks(const Scalar *x, const Body &body) const;

  Distribution rows_;
  std::vector<int> ghosts_;
  Exchange exchange_;
  Vector<int> offsets_;
  Vector<int> indices_;
  double nonzeros_;
  /// This tells for each block of rows whether it needs entries of other ranks.
  std::vector<bool> reaches_ghosts_;
};

} // namespace resolvent
