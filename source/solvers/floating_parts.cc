#include "solvers/floating_parts.h"

#include <algorithm>
#include <numeric>

namespace resolvent {
namespace {

using Rows = Eigen::Map<const LocalMatrix>;
constexpr double anchored = -1;

class DisjointSets {
public:
  explicit DisjointSets(Index size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  int find(int i) {
    while (parent_[i] != i)
      i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(int i, int j) {
    i = find(i);
    j = find(j);
    parent_[std::max(i, j)] = std::min(i, j);
  }

private:
  std::vector<int> parent_;
};

bool sums_to_zero(const Rows &rows, Index i) {
  double sum = 0;
  double size = 0;
  for (Rows::InnerIterator entry(rows, i); entry; ++entry) {
    sum += entry.value();
    size += std::abs(entry.value());
  }
  return std::abs(sum) <= 512 * epsilon * size;
}

} // namespace

FloatingParts find_floating_parts(const SparseMatrix &stiffness) {
  const Distribution &owned = stiffness.distribution();
  const Communicator &communicator = owned.communicator();
  const Rows rows = stiffness.local_rows();
  const std::vector<int> numbers = owned.numbers();

  // Each component is labelled by its lowest unknown, or as anchored, which is lower still.
  Vector<double> labels(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i)
    labels[i] = sums_to_zero(rows, i) ? numbers[i] : anchored;
  if (!communicator.any((labels.array() != anchored).any()))
    return {};
  DisjointSets sets(rows.cols());
  for (int i = 0; i < rows.rows(); ++i)
    for (Rows::InnerIterator entry(rows, i); entry; ++entry)
      if (entry.col() > i)
        sets.join(i, entry.index());
  for (bool changed = true; changed;) {
    Vector<double> lowest(rows.cols());
    lowest << labels, stiffness.pattern().exchange().to_copies(labels);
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
  FloatingParts parts{count(leaders), {}};
  for (Index i = 0; i < rows.rows() && parts.count > 0; ++i) {
    const auto leader = std::lower_bound(leaders.begin(), leaders.end(), labels[i]);
    parts.group.push_back(labels[i] == anchored ? -1 : static_cast<int>(leader - leaders.begin()));
  }
  return parts;
}

} // namespace resolvent
