#include "solvers/sparse_matrix.h"

#include "base/huge_pages.h"
#include "base/threads.h"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>

#include <algorithm>

namespace resolvent {

namespace {

/// Has Epetra bring the rows that a rank does not own to their owners, and add them up there.
void send_foreign_rows(const MatrixBlock &block, const std::vector<int> &positions,
                       Epetra_FECrsMatrix &received) {
  const MatrixView &entries = block.entries;
  std::vector<int> numbers;
  for (Index i = 0; i < entries.rows(); ++i) {
    numbers.clear();
    for (MatrixView::InnerIterator entry(entries, i); positions[i] < 0 && entry; ++entry)
      numbers.push_back(block.columns[entry.col()]);
    if (!numbers.empty())
      received.InsertGlobalValues(block.rows[i], static_cast<int>(numbers.size()),
                                  entries.valuePtr() + entries.outerIndexPtr()[i], numbers.data());
  }
  received.GlobalAssemble();
}

/// Adds up the blocks of all ranks. The columns of `rows` are as in SparsePattern.
void add_blocks(const Distribution &owned, const MatrixBlock &block, LocalMatrix &rows,
                std::vector<int> &ghosts) {
  owned.require_owners(block.rows);
  owned.require_owners(block.columns);
  const std::vector<int> row_positions = owned.positions_of(block.rows);
  Epetra_FECrsMatrix received(Copy, owned.epetra(), 0);
  send_foreign_rows(block, row_positions, received);

  // The columns of the block, and behind them those of what was received.
  std::vector<int> numbers = block.columns;
  const int *more = received.ColMap().MyGlobalElements();
  numbers.insert(numbers.end(), more, more + received.NumMyCols());
  const auto for_each_entry = [&](const auto &visit) {
    for (Index i = 0; i < block.entries.rows(); ++i)
      for (MatrixView::InnerIterator entry(block.entries, i); row_positions[i] >= 0 && entry;
           ++entry)
        visit(row_positions[i], entry.col(), entry.value());
    for (int i = 0; i < owned.size(); ++i)
      for (int k = 0; k < received.NumMyEntries(i); ++k)
        visit(i, count(block.columns) + received.Graph()[i][k], received[i][k]);
  };

  std::vector<int> local = owned.positions_of(numbers);
  Eigen::VectorXi lengths = Eigen::VectorXi::Zero(owned.size());
  for_each_entry([&](int row, Index column, double /*value*/) {
    ++lengths[row];
    if (local[column] < 0)
      ghosts.push_back(numbers[column]);
  });
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for (Index k = 0; k < count(local); ++k)
    if (local[k] < 0)
      local[k] = static_cast<int>(
          owned.size() +
          (std::lower_bound(ghosts.begin(), ghosts.end(), numbers[k]) - ghosts.begin()));

  rows.resize(owned.size(), owned.size() + count(ghosts));
  if (owned.size() == 0)
    return;
  rows.reserve(lengths);
  for_each_entry(
      [&](int row, Index column, double value) { rows.coeffRef(row, local[column]) += value; });
  rows.makeCompressed();
}

template <typename Scalar>
Vector<Scalar> long_copy(const Scalar *entries, Index size) {
  Vector<Scalar> copy(size);
  prefer_huge_pages(copy);
  assign(copy, Vector<Scalar>::Map(entries, size));
  return copy;
}

} // namespace

SparseMatrix::SparseMatrix(const Distribution &distribution, const MatrixBlock &block) {
  const bool is_whole = distribution.communicator().size() == 1 && block.rows == block.columns &&
                        block.rows == distribution.numbers();
  LocalMatrix added;
  std::vector<int> ghosts;
  if (!is_whole)
    add_blocks(distribution, block, added, ghosts);
  const MatrixView sum(added);
  const MatrixView &rows = is_whole ? block.entries : sum;
  pattern_ = std::make_shared<SparsePattern>(distribution, std::move(ghosts),
                                             long_copy(rows.outerIndexPtr(), rows.rows() + 1),
                                             long_copy(rows.innerIndexPtr(), rows.nonZeros()));
  values_ = std::make_shared<Vector<double>>(long_copy(rows.valuePtr(), rows.nonZeros()));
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
  return {distribution(), {entries, pattern_->column_numbers(), distribution().numbers()}};
}

Eigen::Map<const LocalMatrix> SparseMatrix::local_rows() const {
  return {distribution().size(),
          distribution().size() + count(pattern_->ghosts()),
          values_->size(),
          pattern_->offsets().data(),
          pattern_->indices().data(),
          values_->data()};
}

std::vector<int> SparseMatrix::consecutive_columns() const {
  const auto size = static_cast<int>(distribution().size());
  const auto first = static_cast<int>(distribution().communicator().total_before(size));
  const Vector<int> numbers =
      pattern_
          ->with_ghosts(Eigen::VectorXi::LinSpaced(size, first, first + size - 1).cast<double>())
          .cast<int>();
  return {numbers.begin(), numbers.end()};
}

ConsecutiveRows SparseMatrix::consecutive_rows() const {
  const auto size = static_cast<int>(distribution().size());
  ConsecutiveRows rows{static_cast<int>(distribution().communicator().total_before(size)), {}, {}};
  const std::vector<int> numbers = consecutive_columns();
  for (int i = 0; i < size; ++i)
    rows.lengths.push_back(pattern_->offsets()[i + 1] - pattern_->offsets()[i]);
  rows.columns.reserve(values_->size());
  for (const int column : pattern_->indices())
    rows.columns.push_back(numbers[column]);
  return rows;
}

} // namespace resolvent
