#include "solvers/sparse_matrix.h"

#include "solvers/epetra_view.h"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Import.h>

#include <random>

namespace resolvent {

SparseMatrix::SparseMatrix(const Distribution &distribution, const LocalMatrix &block,
                           const std::vector<int> &rows, const std::vector<int> &columns)
    : distribution_(distribution) {
  const Epetra_Map &map = distribution.epetra();
  std::vector<int> lengths(distribution.size() + 1, 0);
  for (Index i = 0; i < block.rows(); ++i)
    if (const int row = map.LID(rows[i]); row >= 0)
      lengths[row] = static_cast<int>(block.innerVector(i).nonZeros());
  // One rank knows the lengths of its rows, and is much faster if it says so.
  std::shared_ptr<Epetra_FECrsMatrix> shared;
  if (distribution.communicator().size() == 1)
    matrix_ = std::make_shared<Epetra_CrsMatrix>(Copy, map, lengths.data(), true);
  else
    matrix_ = shared = std::make_shared<Epetra_FECrsMatrix>(Copy, map, lengths.data());
  std::vector<int> numbers;
  std::vector<double> values;
  for (Index i = 0; i < block.rows(); ++i) {
    numbers.clear();
    values.clear();
    for (LocalMatrix::InnerIterator entry(block, i); entry; ++entry) {
      numbers.push_back(columns[entry.col()]);
      values.push_back(entry.value());
    }
    const auto length = static_cast<int>(values.size());
    if (length > 0 && shared)
      shared->InsertGlobalValues(rows[i], length, values.data(), numbers.data());
    else if (length > 0)
      matrix_->InsertGlobalValues(rows[i], length, values.data(), numbers.data());
  }
  if (shared)
    shared->GlobalAssemble();
  else
    matrix_->FillComplete();
  matrix_->OptimizeStorage();
}

double SparseMatrix::nonzeros() const {
  return static_cast<double>(matrix_->NumGlobalNonzeros64());
}

void SparseMatrix::multiply(In<double> x, Out<double> y) const {
  Epetra_Vector result = epetra_view(distribution_.epetra(), y.data());
  matrix_->Multiply(false, epetra_view(distribution_.epetra(), x.data()), result);
}

Vector<double> SparseMatrix::diagonal() const {
  Vector<double> entries = Vector<double>::Zero(distribution_.size());
  Epetra_Vector view = epetra_view(distribution_.epetra(), entries.data());
  matrix_->ExtractDiagonalCopy(view);
  return entries;
}

bool SparseMatrix::is_symmetric() const {
  const Communicator &communicator = distribution_.communicator();
  std::minstd_rand generator(7 + communicator.rank());
  const auto random = [&] { return static_cast<double>(generator()) / std::minstd_rand::max(); };
  const Vector<double> x = Vector<double>::NullaryExpr(distribution_.size(), random).array() - 0.5;
  const Vector<double> y = Vector<double>::NullaryExpr(distribution_.size(), random).array() - 0.5;
  Vector<double> of_x(x.size());
  Vector<double> of_y(x.size());
  multiply(x, of_x);
  multiply(y, of_y);
  const double scale = std::sqrt(communicator.sum(of_x.squaredNorm() + of_y.squaredNorm()));
  return std::abs(communicator.sum((y.cwiseProduct(of_x) - x.cwiseProduct(of_y)).sum())) <=
         1e-12 * scale;
}

SparseMatrix SparseMatrix::scaled(double factor) const {
  auto copy = std::make_shared<Epetra_CrsMatrix>(*matrix_);
  copy->OptimizeStorage();
  copy->Scale(factor);
  return {distribution_, copy};
}

void SparseMatrix::add(double factor, const SparseMatrix &other) {
  std::vector<int> columns = other.column_distribution().numbers();
  for (int &column : columns)
    column = matrix_->ColMap().LID(column);
  const Eigen::Map<const LocalMatrix> mine = local_rows();
  const Eigen::Map<const LocalMatrix> theirs = other.local_rows();
  auto *values = const_cast<double *>(mine.valuePtr());
  std::vector<int> position(mine.cols());
  for (Index i = 0; i < mine.rows(); ++i) {
    for (int k = mine.outerIndexPtr()[i]; k < mine.outerIndexPtr()[i + 1]; ++k)
      position[mine.innerIndexPtr()[k]] = k;
    for (Eigen::Map<const LocalMatrix>::InnerIterator entry(theirs, i); entry; ++entry)
      values[position[columns[entry.col()]]] += factor * entry.value();
  }
}

Eigen::Map<const LocalMatrix> SparseMatrix::local_rows() const {
  int *offsets = nullptr;
  int *columns = nullptr;
  double *values = nullptr;
  matrix_->ExtractCrsDataPointers(offsets, columns, values);
  return {matrix_->NumMyRows(),
          matrix_->NumMyCols(),
          matrix_->NumMyNonzeros(),
          offsets,
          columns,
          values};
}

Distribution SparseMatrix::column_distribution() const {
  const Epetra_Map &map = matrix_->ColMap();
  std::vector<int> numbers(map.NumMyElements());
  if (!numbers.empty())
    map.MyGlobalElements(numbers.data());
  return {distribution_.communicator(), numbers};
}

LocalMatrix SparseMatrix::gathered(const Distribution &root) const {
  // Every row has a diagonal entry, so Epetra orders the columns like the rows.
  if (root.communicator().size() == 1)
    return local_rows();
  auto whole = std::make_shared<Epetra_CrsMatrix>(Copy, root.epetra(), 0);
  whole->Import(*matrix_, Epetra_Import(root.epetra(), distribution_.epetra()), Insert);
  whole->FillComplete();
  whole->OptimizeStorage();
  if (root.size() == 0)
    return {};
  return SparseMatrix(root, whole).local_rows();
}

} // namespace resolvent
