// Our own, because the slit wave on two ranks takes far longer with MUMPS; see
// `benchmarks/run parts`.

#include "solvers/substructures.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <numeric>

namespace resolvent {
namespace {

/// A dense matrix with so many entries for each of a rank's own takes half the time of a solve with
/// AMG.
constexpr double dense_entries = 16;
/// A dense matrix of this size costs no more than the reduction of a solve.
constexpr double negligible_interface = 200;

using RowEntry = Eigen::Map<const LocalMatrix>::InnerIterator;

void sort_unique(std::vector<int> &numbers) {
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}

} // namespace

std::optional<Interface> find_narrow_interface(const SparseMatrix &matrix) {
  const Communicator &ranks = matrix.distribution().communicator();
  const std::vector<int> numbers = matrix.consecutive_columns();
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  // Of two joined unknowns it takes that of the lower rank, where deal.II puts the shared nodes.
  Interface mine;
  for (Index i = 0; i < rows.rows(); ++i)
    for (RowEntry entry(rows, i); entry; ++entry)
      if (entry.col() >= rows.rows())
        mine.push_back(std::min(numbers[i], numbers[entry.col()]));
  sort_unique(mine);
  const double widest =
      std::max(std::sqrt(dense_entries * matrix.nonzeros() / ranks.size()), negligible_interface);
  // Most are named by two ranks.
  if (static_cast<double>(ranks.total(count(mine))) > 2 * widest)
    return std::nullopt;
  Interface all = ranks.all_gather(mine);
  sort_unique(all);
  return all;
}

Substructures::Substructures(const SparseMatrix &pattern, Interface interface)
    : ranks_(pattern.distribution().communicator()), interface_(std::move(interface)) {
  for (const int number : pattern.consecutive_columns()) {
    const auto found = std::lower_bound(interface_.begin(), interface_.end(), number);
    interface_places_.push_back(found != interface_.end() && *found == number
                                    ? static_cast<int>(found - interface_.begin())
                                    : -1);
  }
  block_places_.assign(interface_places_.size(), -1);
  for (int row = 0; row < pattern.distribution().size(); ++row) {
    block_places_[row] = static_cast<int>(inner_rows_.size());
    (interface_places_[row] < 0 ? inner_rows_ : interface_rows_).push_back(row);
  }
  for (Index column = 0; column < count(interface_places_); ++column)
    if (interface_places_[column] >= 0) {
      block_places_[column] = static_cast<int>(inner_rows_.size() + touched_.size());
      touched_.push_back(interface_places_[column]);
    }
  const Index size = count(interface_);
  work_.resize(count(inner_rows_) + count(touched_));
  if (!inner_rows_.empty())
    local_.emplace(local_block(pattern, Matrix<double>::Zero(size, size)), count(touched_));
  operations_ = ranks_.sum((local_ ? local_->operations() : 0) + std::pow(size, 3) / 3);
  factor_entries_ = ranks_.max((local_ ? local_->factor_entries() : 0) + std::pow(size, 2));
}

Matrix<double> Substructures::interface_block(const SparseMatrix &matrix) const {
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  Matrix<double> block = Matrix<double>::Zero(count(interface_), count(interface_));
  for (const int row : interface_rows_)
    for (RowEntry entry(rows, row); entry; ++entry)
      if (const int place = interface_places_[entry.col()]; place >= 0)
        block(interface_places_[row], place) = entry.value();
  ranks_.sum(block.data(), block.size());
  return block;
}

/// The lower triangle of the whole matrix on the inner and the touched unknowns, which is definite
/// if the whole is.
LocalMatrix Substructures::local_block(const SparseMatrix &matrix,
                                       const Matrix<double> &of_interface) const {
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  const Index inner = count(inner_rows_);
  const Index touched = count(touched_);
  LocalMatrix block(inner + touched, inner + touched);
  block.reserve((rows.nonZeros() + inner + touched * (touched + 1)) / 2);
  std::vector<std::vector<std::pair<Index, double>>> couplings(touched);
  for (Index i = 0; i < inner; ++i) {
    block.startVec(i);
    for (RowEntry entry(rows, inner_rows_[i]); entry; ++entry)
      if (const Index j = block_places_[entry.col()]; j >= inner)
        couplings[j - inner].emplace_back(i, entry.value());
      else if (j <= i)
        block.insertBack(i, j) = entry.value();
  }
  for (Index i = 0; i < touched; ++i) {
    block.startVec(inner + i);
    for (const auto &[j, value] : couplings[i])
      block.insertBack(inner + i, j) = value;
    for (Index j = 0; j <= i; ++j)
      block.insertBack(inner + i, inner + j) = of_interface(touched_[i], touched_[j]);
  }
  block.finalize();
  return block;
}

bool Substructures::factorize(const SparseMatrix &matrix) {
  const Matrix<double> of_interface = interface_block(matrix);
  if (ranks_.any(local_ && !local_->factorize(local_block(matrix, of_interface))))
    return false;
  dense_factor_.setZero(count(interface_), count(interface_));
  if (local_)
    dense_factor_(touched_, touched_) =
        local_->schur_complement() - of_interface(touched_, touched_);
  ranks_.sum(dense_factor_.data(), dense_factor_.size());
  dense_factor_ += of_interface;
  const Eigen::LLT<Eigen::Ref<Matrix<double>>> in_place(dense_factor_);
  return !ranks_.any(in_place.info() != Eigen::Success);
}

void Substructures::solve(In<double> b, Out<double> x) {
  Vector<double> shared = Vector<double>::Zero(count(interface_));
  for (const int row : interface_rows_)
    shared[interface_places_[row]] = b[row];
  const auto solve_on_interface = [&](Out<double> at_touched) {
    shared(touched_) += at_touched;
    ranks_.sum(shared.data(), shared.size());
    dense_factor_.triangularView<Eigen::Lower>().solveInPlace(shared);
    dense_factor_.transpose().triangularView<Eigen::Upper>().solveInPlace(shared);
    at_touched = shared(touched_);
  };
  const auto inner = Eigen::VectorXi::Map(inner_rows_.data(), count(inner_rows_));
  work_.head(inner.size()) = b(inner);
  work_.tail(count(touched_)).setZero();
  if (local_)
    local_->solve(work_, work_, solve_on_interface);
  else
    solve_on_interface(work_);
  x(inner) = work_.head(inner.size());
  for (const int row : interface_rows_)
    x[row] = shared[interface_places_[row]];
}

} // namespace resolvent
