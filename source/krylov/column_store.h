#pragma once

#include "base/types.h"

namespace resolvent {

/// A tall matrix that grows by columns without being copied. Nothing here communicates.
template <typename Scalar>
class ColumnStore {
public:
  explicit ColumnStore(Index rows) : rows_(rows) {}

  Index columns() const { return columns_; }
  /// Adds an uninitialised column.
  Out<Scalar> append();
  Out<Scalar> column(Index j) { return panels_[j / panel_width].col(j % panel_width); }
  Eigen::Ref<const Vector<Scalar>> column(Index j) const {
    return panels_[j / panel_width].col(j % panel_width);
  }

  /// V* X for the first n columns V, which are read from memory once. X has at most four columns.
  Matrix<Scalar> dots(Index n, const Eigen::Ref<const Matrix<Scalar>> &x) const;
  /// Y += V C for as many columns V as C has rows, which are read from memory once. Those of
  /// leading rows of zeros need not be read at all.
  void add_combinations(const Matrix<Scalar> &c, Eigen::Ref<Matrix<Scalar>> y) const;

private:
  static constexpr Index panel_width = 8;

  Index rows_;
  Index columns_ = 0;
  std::vector<Matrix<Scalar>> panels_;
};

} // namespace resolvent
