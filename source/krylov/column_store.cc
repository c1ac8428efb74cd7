#include "krylov/column_store.h"

#include "krylov/huge_pages.h"

namespace resolvent {

template <typename Scalar>
Out<Scalar> ColumnStore<Scalar>::append() {
  if (columns_ % panel_width == 0) {
    panels_.emplace_back(rows_, panel_width);
    prefer_huge_pages(panels_.back());
  }
  return column(columns_++);
}

template <typename Scalar>
Matrix<Scalar> ColumnStore<Scalar>::dots(Index n, const Eigen::Ref<const Matrix<Scalar>> &x) const {
  Matrix<Scalar> result = Matrix<Scalar>::Zero(n, x.cols());
  for (Index row = 0; row < rows_; row += block_rows) {
    const Index height = std::min(block_rows, rows_ - row);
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
void ColumnStore<Scalar>::add_combination(const Vector<Scalar> &c, Out<Scalar> y) const {
  for (Index row = 0; row < rows_; row += block_rows) {
    const Index height = std::min(block_rows, rows_ - row);
    for (Index first = 0; first < c.size(); first += panel_width) {
      const Index width = std::min(panel_width, c.size() - first);
      y.segment(row, height).noalias() +=
          panels_[first / panel_width].block(row, 0, height, width) * c.segment(first, width);
    }
  }
}

template class ColumnStore<double>;
template class ColumnStore<Complex>;

} // namespace resolvent
