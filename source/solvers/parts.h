#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// One for each of this rank's rows.
using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;
/// What connects two unknowns: any stored entry, or one that is not zero.
enum class Links { pattern, nonzeros };

/// The connected components of a symmetric matrix in which every row is eligible. Collective.
Parts find_parts(const SparseMatrix &matrix, const Flags &eligible, Links links);

/// Works on all parts at once, so that one long vector holds a vector of each. Small matrices have
/// a row for each part, and are the same on all ranks.
class PartAlgebra {
public:
  using Columns = const Eigen::Ref<const Matrix<double>> &;

  PartAlgebra(const Communicator &communicator, const Parts &parts);

  Index count() const { return count_; }
  /// Collective.
  Matrix<double> dots(Columns columns, In<double> x) const;
  /// Adds a combination of the columns to x.
  void add(Columns columns, const Matrix<double> &factors, Out<double> x) const;
  void add_constants(In<double> constants, Out<double> x) const;
  void scale(In<double> factors, Out<double> x) const;
  /// Multiplies the first columns of each part by its square matrix.
  void mix(const std::vector<Matrix<double>> &mixtures, Matrix<double> &columns) const;

private:
  /// Consecutive unknowns of one part.
  struct Stretch {
    Index part;
    Index first;
    Index length;
  };

  Communicator communicator_;
  Index count_;
  std::vector<Stretch> stretches_;
};

} // namespace resolvent
