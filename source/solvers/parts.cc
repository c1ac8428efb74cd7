#include "solvers/parts.h"

#include "base/disjoint_sets.h"
#include "base/vector_kernels.h"

#include <algorithm>

namespace resolvent {
namespace {

using Rows = Eigen::Map<const LocalMatrix>;
constexpr double excluded = -1;

} // namespace

Parts find_parts(const SparseMatrix &matrix, const Flags &eligible, Links links) {
  const Distribution &owned = matrix.distribution();
  const Communicator &communicator = owned.communicator();
  const Rows rows = matrix.local_rows();
  if (!communicator.any(eligible.any()))
    return {};
  const std::vector<int> numbers = owned.numbers();

  // Each component is labelled by its lowest unknown, or as excluded, which is lower still.
  Vector<double> labels(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i)
    labels[i] = eligible[i] ? numbers[i] : excluded;
  DisjointSets sets(rows.cols());
  for (int i = 0; i < rows.rows(); ++i)
    for (Rows::InnerIterator entry(rows, i); entry; ++entry)
      if (entry.col() > i && (links == Links::pattern || entry.value() != 0))
        sets.join(i, entry.index());
  for (bool changed = true; changed;) {
    Vector<double> lowest = matrix.pattern().with_ghosts(labels);
    for (int j = 0; j < lowest.size(); ++j)
      lowest[sets.find(j)] = std::min(lowest[sets.find(j)], lowest[j]);
    const Vector<double> before = labels;
    for (int i = 0; i < rows.rows(); ++i)
      labels[i] = lowest[sets.find(i)];
    changed = communicator.any(labels != before);
  }

  std::vector<int> leaders;
  for (Index i = 0; i < rows.rows(); ++i)
    if (labels[i] == numbers[i])
      leaders.push_back(numbers[i]);
  leaders = communicator.all_gather(leaders);
  std::sort(leaders.begin(), leaders.end());
  Parts parts{count(leaders), {}};
  for (Index i = 0; i < rows.rows() && parts.count > 0; ++i) {
    const auto leader = std::lower_bound(leaders.begin(), leaders.end(), labels[i]);
    parts.group.push_back(labels[i] == excluded ? -1 : static_cast<int>(leader - leaders.begin()));
  }
  return parts;
}

PartAlgebra::PartAlgebra(const Communicator &communicator, const Parts &parts)
    : communicator_(communicator), count_(parts.count) {
  for (Index i = 0; i < resolvent::count(parts.group); ++i) {
    if (parts.group[i] >= 0 && i > 0 && parts.group[i] == parts.group[i - 1])
      ++stretches_.back().length;
    else if (parts.group[i] >= 0)
      stretches_.push_back({parts.group[i], i, 1});
  }
}

Matrix<double> PartAlgebra::dots(Columns columns, In<double> x) const {
  Matrix<double> sums = Matrix<double>::Zero(count_, columns.cols());
  for (Index j = 0; j < columns.cols(); ++j)
    for (const auto &[part, first, length] : stretches_)
      sums(part, j) += dot(columns.col(j).data() + first, x.data() + first, length);
  if (sums.size() > 0)
    communicator_.sum(sums.data(), sums.size());
  return sums;
}

void PartAlgebra::add(Columns columns, const Matrix<double> &factors, Out<double> x) const {
  for (Index j = 0; j < columns.cols(); ++j)
    for (const auto &[part, first, length] : stretches_)
      x.segment(first, length) += factors(part, j) * columns.col(j).segment(first, length);
}

void PartAlgebra::add_constants(In<double> constants, Out<double> x) const {
  for (const auto &[part, first, length] : stretches_)
    x.segment(first, length).array() += constants[part];
}

void PartAlgebra::scale(In<double> factors, Out<double> x) const {
  for (const auto &[part, first, length] : stretches_)
    x.segment(first, length) *= factors[part];
}

void PartAlgebra::mix(const std::vector<Matrix<double>> &mixtures, Matrix<double> &columns) const {
  for (const auto &[part, first, length] : stretches_) {
    auto block = columns.block(first, 0, length, mixtures[part].rows());
    block = block.lazyProduct(mixtures[part]).eval();
  }
}

} // namespace resolvent
