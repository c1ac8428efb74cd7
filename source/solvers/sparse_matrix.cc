#include "solvers/sparse_matrix.h"

#include "base/huge_pages.h"
#include "base/threads.h"
#include "solvers/owned_rows.h"

#include <algorithm>
#include <numeric>

namespace resolvent {

SparseMatrix::SparseMatrix(const Distribution &rows, const Distribution &columns,
                           const MatrixBlock &block) {
  OwnedRows owned = collect_owned_rows(rows, columns, block);
  pattern_ = std::make_shared<SparsePattern>(rows, columns, std::move(owned.ghosts),
                                             std::move(owned.offsets), std::move(owned.indices));
  values_ = std::make_shared<Vector<double>>(std::move(owned.values));
}

void SparseMatrix::share_pattern(const SparseMatrix &other) {
  const SparsePattern &theirs = other.pattern();
  const bool same = pattern_->ghosts() == theirs.ghosts() &&
                    pattern_->offsets() == theirs.offsets() &&
                    pattern_->indices() == theirs.indices();
  if (!distribution().communicator().any(!same))
    pattern_ = other.pattern_;
}

void SparseMatrix::multiply(In<double> x, Out<double> y) const {
  pattern_->multiply(entries(), x.data(), store_into<double>(y));
}

void SparseMatrix::multiply(In<Complex> x, Out<Complex> y) const {
  pattern_->multiply(entries(), x.data(), store_into<Complex>(y));
}

Vector<double> SparseMatrix::precise_product(In<double> x) const {
  const Vector<double> all = pattern_->with_ghosts(x);
  const Eigen::Map<const LocalMatrix> rows = local_rows();
  Vector<double> product(rows.rows());
  for_blocks(rows.rows(), vector_block, [&](Index first, Index length) {
    for (Index i = first; i < first + length; ++i) {
      const long double origin = row_sums_ ? x[i] : 0;
      long double sum = row_sums_ ? (*row_sums_)[i] * origin : 0;
      for (Eigen::Map<const LocalMatrix>::InnerIterator entry(rows, i); entry; ++entry)
        sum += entry.value() * (all[entry.col()] - origin);
      product[i] = static_cast<double>(sum);
    }
  });
  return product;
}

Vector<double> SparseMatrix::absolute_product(In<double> x) const {
  const Vector<double> all = pattern_->with_ghosts(x);
  const Eigen::Map<const LocalMatrix> rows = local_rows();
  Vector<double> product = Vector<double>::Zero(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i)
    for (Eigen::Map<const LocalMatrix>::InnerIterator entry(rows, i); entry; ++entry)
      product[i] += std::abs(entry.value() * all[entry.col()]);
  return product;
}

Vector<double> SparseMatrix::diagonal() const {
  const int *offsets = pattern_->offsets().data();
  const int *columns = pattern_->indices().data();
  Vector<double> entries(distribution().size());
  for_blocks(entries.size(), vector_block, [&](Index first, Index length) {
    for (Index i = first; i < first + length; ++i) {
      // Counting has no branch to mispredict, as a search would.
      int place = offsets[i];
#pragma omp simd reduction(+ : place)
      for (int k = offsets[i]; k < offsets[i + 1]; ++k)
        place += columns[k] < static_cast<int>(i) ? 1 : 0;
      entries[i] = place < offsets[i + 1] && columns[place] == i ? (*values_)[place] : 0;
    }
  });
  return entries;
}

Vector<double> SparseMatrix::row_sums() const {
  return row_sums_ ? *row_sums_ : precise_product(Vector<double>::Ones(distribution().size()));
}

SparseMatrix SparseMatrix::with_row_sums(Vector<double> sums) const {
  SparseMatrix matrix = *this;
  matrix.row_sums_ = std::make_shared<Vector<double>>(std::move(sums));
  return matrix;
}

SparseMatrix SparseMatrix::with_values(Vector<double> values) const {
  SparseMatrix matrix = *this;
  matrix.values_ = std::make_shared<Vector<double>>(std::move(values));
  matrix.row_sums_.reset();
  return matrix;
}

SparseMatrix SparseMatrix::plus_diagonal(In<double> diagonal) const {
  Vector<double> values = *values_;
  for (Index i = 0; i < diagonal.size(); ++i)
    for (int k = pattern_->offsets()[i]; k < pattern_->offsets()[i + 1]; ++k)
      if (pattern_->indices()[k] == i)
        values[k] += diagonal[i];
  return with_values(std::move(values));
}

SparseMatrix SparseMatrix::combined(double factor, double other_factor,
                                    const SparseMatrix &other) const {
  SparseMatrix sum = *this;
  const auto values = std::make_shared<Vector<double>>(values_->size());
  prefer_huge_pages(*values);
  sum.values_ = values;
  sum.row_sums_.reset();
  if (pattern_ == other.pattern_) {
    assign(*values, factor * *values_ + other_factor * *other.values_);
    return sum;
  }
  assign(*values, factor * *values_);
  const Eigen::Map<const LocalMatrix> mine = local_rows();
  const Eigen::Map<const LocalMatrix> theirs = other.local_rows();
  const std::vector<int> &ghosts = pattern_->ghosts();
  const auto my_column = [&](Index column) -> Index {
    if (column < mine.rows())
      return column;
    const int number = other.pattern_->ghosts()[column - mine.rows()];
    return mine.rows() + (std::lower_bound(ghosts.begin(), ghosts.end(), number) - ghosts.begin());
  };
  std::vector<int> position(mine.cols());
  for (Index i = 0; i < mine.rows(); ++i) {
    for (int k = mine.outerIndexPtr()[i]; k < mine.outerIndexPtr()[i + 1]; ++k)
      position[mine.innerIndexPtr()[k]] = k;
    for (Eigen::Map<const LocalMatrix>::InnerIterator entry(theirs, i); entry; ++entry)
      (*values)[position[my_column(entry.col())]] += other_factor * entry.value();
  }
  return sum;
}

SparseMatrix SparseMatrix::transposed() const {
  const LocalMatrix entries = local_rows().transpose();
  return {pattern_->columns(),
          pattern_->rows(),
          {entries, pattern_->column_numbers(), pattern_->rows().numbers()}};
}

Eigen::Map<const LocalMatrix> SparseMatrix::local_rows() const {
  return {pattern_->rows().size(),
          pattern_->columns().size() + count(pattern_->ghosts()),
          values_->size(),
          pattern_->offsets().data(),
          pattern_->indices().data(),
          values_->data()};
}

ConsecutiveRows SparseMatrix::consecutive_rows() const {
  const Communicator &ranks = distribution().communicator();
  const auto size = static_cast<int>(distribution().size());
  const std::vector<int> sizes = ranks.all_gather(std::vector<int>{size});
  ConsecutiveRows rows{std::accumulate(sizes.begin(), sizes.begin() + ranks.rank(), 0), {}, {}};
  const Vector<double> numbers = pattern_->with_ghosts(
      Eigen::VectorXi::LinSpaced(size, rows.first, rows.first + size - 1).cast<double>());
  for (int i = 0; i < size; ++i)
    rows.lengths.push_back(pattern_->offsets()[i + 1] - pattern_->offsets()[i]);
  rows.columns.reserve(values_->size());
  for (const int column : pattern_->indices())
    rows.columns.push_back(static_cast<int>(numbers[column]));
  return rows;
}

} // namespace resolvent
