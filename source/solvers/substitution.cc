// Our own, because workload B takes 1.25 times as long with CHOLMOD's solve; see
// `benchmarks/run parts`.

#include "solvers/substitution.h"

#include "base/vector_kernels.h"

#include <algorithm>

namespace resolvent {
namespace {

/// So many columns share a pass over the rows below them.
constexpr int group = 4;
constexpr Index least_prefetch_distance = 512;
/// A branch has up to this part of the factor's entries. Smaller ones would thicken the trunk.
constexpr double branch_share = 1.0 / 8;
constexpr double least_branch_entries = 5e4;

/// The columns `first` and on of a block, whose row i is x[place(i)].
template <int width, bool forward, typename Place>
RESOLVENT_INLINE void sweep_columns(const double *block, Index height, Index first, double *x,
                                    const Place &place) {
  const double *columns = block + first * height;
  double *own = x + place(first);
  double a[group] = {};
  if constexpr (forward) {
#pragma GCC unroll 4
    for (int j = 0; j < width; ++j) {
      double value = own[j];
#pragma GCC unroll 4
      for (int k = 0; k < j; ++k)
        value -= columns[k * height + first + j] * a[k];
      own[j] = a[j] = value * columns[j * height + first + j];
    }
    const double a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
#pragma omp simd
    for (Index i = first + width; i < height; ++i) {
      double sum = a0 * columns[i];
      if constexpr (width > 1)
        sum += a1 * columns[height + i];
      if constexpr (width > 2)
        sum += a2 * columns[2 * height + i];
      if constexpr (width > 3)
        sum += a3 * columns[3 * height + i];
      x[place(i)] -= sum;
    }
  } else {
    double a0 = 0, a1 = 0, a2 = 0, a3 = 0;
#pragma omp simd reduction(+ : a0, a1, a2, a3)
    for (Index i = first + width; i < height; ++i) {
      const double known = x[place(i)];
      a0 += columns[i] * known;
      if constexpr (width > 1)
        a1 += columns[height + i] * known;
      if constexpr (width > 2)
        a2 += columns[2 * height + i] * known;
      if constexpr (width > 3)
        a3 += columns[3 * height + i] * known;
    }
    a[0] = a0, a[1] = a1, a[2] = a2, a[3] = a3;
#pragma GCC unroll 4
    for (int j = width - 1; j >= 0; --j) {
      double value = own[j] - a[j];
#pragma GCC unroll 4
      for (int k = j + 1; k < width; ++k)
        value -= columns[j * height + first + k] * a[k];
      own[j] = a[j] = value * columns[j * height + first + j];
    }
  }
}

template <bool forward, typename Place>
RESOLVENT_INLINE void sweep_group(const double *block, Index height, Index first, Index width,
                                  double *x, const Place &place) {
  // The processor cannot foresee such short columns, least of all backwards.
  const Index size = std::min<Index>(width, group) * height;
  const double *next =
      block + first * height + (forward ? 1 : -1) * std::max(size, least_prefetch_distance);
  for (Index k = 0; k < size; k += 8)
    __builtin_prefetch(next + k);
  if (width >= 4)
    sweep_columns<4, forward>(block, height, first, x, place);
  else if (width == 3)
    sweep_columns<3, forward>(block, height, first, x, place);
  else if (width == 2)
    sweep_columns<2, forward>(block, height, first, x, place);
  else
    sweep_columns<1, forward>(block, height, first, x, place);
}

template <bool forward>
RESOLVENT_INLINE void sweep_supernode(const Supernodes &factor, const double *values, int s,
                                      double *x, double *gathered) {
  const Index width = factor.first_column[s + 1] - factor.first_column[s];
  const Index height = factor.first_row[s + 1] - factor.first_row[s];
  const int *rows = factor.rows + factor.first_row[s];
  const double *block = values + factor.first_value[s];
  if (width <= group) {
    sweep_group<forward>(block, height, 0, width, x, [rows](Index i) { return rows[i]; });
    return;
  }
  for (Index i = 0; i < height; ++i)
    gathered[i] = x[rows[i]];
  const Index last = (width - 1) / group * group;
  for (Index k = 0; k <= last; k += group) {
    const Index first = forward ? k : last - k;
    sweep_group<forward>(block, height, first, width - first, gathered, [](Index i) { return i; });
  }
  for (Index i = 0; i < (forward ? height : width); ++i)
    x[rows[i]] = gathered[i];
}

RESOLVENT_VECTORIZED void sweep_forward(Supernodes factor, const double *values, int begin, int end,
                                        double *x, double *gathered) {
  for (int s = begin; s < end; ++s)
    sweep_supernode<true>(factor, values, s, x, gathered);
}

RESOLVENT_VECTORIZED void sweep_backward(Supernodes factor, const double *values, int begin,
                                         int end, double *x, double *gathered) {
  for (int s = end - 1; s >= begin; --s)
    sweep_supernode<false>(factor, values, s, x, gathered);
}

} // namespace

Substitution::Substitution(const Supernodes &factor, const int *order)
    : factor_(factor), order_(order),
      rows_(factor.rows, factor.rows + factor.first_row[factor.count]) {
  find_branches();
  const int columns = factor.first_column[factor.count];
  std::vector<int> slot_of(columns, -1);
  int slots_end = columns;
  for (Branch &branch : branches_) {
    branch.first_slot = slots_end;
    for (int k = factor.first_row[branch.begin]; k < factor.first_row[branch.end]; ++k) {
      if (rows_[k] < factor.first_column[branch.end])
        continue;
      int &slot = slot_of[rows_[k]];
      if (slot < branch.first_slot) {
        slot = slots_end++;
        branch.trunk_rows.push_back(rows_[k]);
      }
      rows_[k] = slot;
    }
  }
  factor_.rows = rows_.data();
  work_.resize(slots_end);
}

void Substitution::find_branches() {
  const int *first_column = factor_.first_column;
  std::vector<int> supernode_of(first_column[factor_.count]);
  for (int s = 0; s < factor_.count; ++s)
    std::fill(supernode_of.begin() + first_column[s], supernode_of.begin() + first_column[s + 1],
              s);
  std::vector<int> parent(factor_.count, -1);
  std::vector<double> subtree_entries(factor_.count, 0);
  for (int s = 0; s < factor_.count; ++s) {
    const int width = first_column[s + 1] - first_column[s];
    const int height = factor_.first_row[s + 1] - factor_.first_row[s];
    tallest_ = std::max(tallest_, height);
    subtree_entries[s] += factor_.first_value[s + 1] - factor_.first_value[s];
    if (height > width) {
      parent[s] = supernode_of[factor_.rows[factor_.first_row[s] + width]];
      subtree_entries[parent[s]] += subtree_entries[s];
    }
  }
  const double limit =
      std::max(branch_share * factor_.first_value[factor_.count], least_branch_entries);
  int begin = 0;
  for (int s = 0; s < factor_.count; ++s) {
    if (subtree_entries[s] > limit) {
      trunk_.push_back(s);
      begin = s + 1;
    } else if (parent[s] < 0 || subtree_entries[parent[s]] > limit) {
      const bool joins =
          !branches_.empty() && branches_.back().end == begin &&
          factor_.first_value[s + 1] - factor_.first_value[branches_.back().begin] <= limit;
      if (!joins)
        branches_.push_back({begin, begin, 0, {}});
      begin = branches_.back().end = s + 1;
    }
  }
}

void Substitution::prepare(double *values) const {
  for (int s = 0; s < factor_.count; ++s) {
    const Index height = factor_.first_row[s + 1] - factor_.first_row[s];
    for (Index j = 0; j < factor_.first_column[s + 1] - factor_.first_column[s]; ++j) {
      double &entry = values[factor_.first_value[s] + j * (height + 1)];
      entry = 1 / entry;
    }
  }
}

void Substitution::solve(const double *values, In<double> b, Out<double> x,
                         const std::function<void(Out<double>)> &midway) {
  const auto order = Eigen::VectorXi::Map(order_, b.size());
  const auto on_branches = [&](const auto &sweep) {
    for_blocks(count(branches_), 1, [&](Index k, Index /*length*/) {
      Vector<double> gathered(tallest_);
      sweep(factor_, values, branches_[k].begin, branches_[k].end, work_.data(), gathered.data());
    });
  };
  const auto slots_of = [&](const Branch &branch) {
    return work_.segment(branch.first_slot, count(branch.trunk_rows));
  };
  assign(work_.head(b.size()), b(order));
  work_.tail(work_.size() - b.size()).setZero();
  on_branches(sweep_forward);
  for (const Branch &branch : branches_)
    for (Index k = 0; k < count(branch.trunk_rows); ++k)
      work_[branch.trunk_rows[k]] += slots_of(branch)[k];

  Vector<double> gathered(tallest_);
  for (const int s : trunk_)
    sweep_forward(factor_, values, s, s + 1, work_.data(), gathered.data());
  midway(work_.head(b.size()));
  for (auto s = trunk_.rbegin(); s != trunk_.rend(); ++s)
    sweep_backward(factor_, values, *s, *s + 1, work_.data(), gathered.data());

  for (const Branch &branch : branches_)
    for (Index k = 0; k < count(branch.trunk_rows); ++k)
      slots_of(branch)[k] = work_[branch.trunk_rows[k]];
  on_branches(sweep_backward);
  for_blocks(b.size(), vector_block, [&](Index first, Index length) {
    for (Index k = first; k < first + length; ++k)
      x[order_[k]] = work_[k];
  });
}

} // namespace resolvent
