#include "solvers/dissection.h"

#include <algorithm>
#include <numeric>

namespace resolvent {
namespace {

class Dissection {
public:
  explicit Dissection(const MatrixView &pattern)
      : offsets_(pattern.outerIndexPtr()), columns_(pattern.innerIndexPtr()),
        order_(pattern.rows()), position_(pattern.rows()), reach_(pattern.rows()),
        crossings_(pattern.rows() + 1) {
    std::iota(order_.begin(), order_.end(), 0);
    std::iota(position_.begin(), position_.end(), 0);
    split(0, static_cast<int>(order_.size()));
  }
  std::vector<int> &order() { return order_; }

private:
  /// Orders the positions from `begin` to before `end` as two halves and then their separator.
  void split(int begin, int end) {
    if (end - begin <= 12)
      return;
    const int cut = best_cut(begin, end);
    separator_.clear();
    int kept = begin;
    int middle = begin;
    for (int k = begin; k < end; ++k) {
      if (k < cut && reach_[k] >= cut)
        separator_.push_back(order_[k]);
      else
        order_[kept++] = order_[k];
      middle = k < cut ? kept : middle;
    }
    std::copy(separator_.begin(), separator_.end(), order_.begin() + kept);
    for (int k = begin; k < end; ++k)
      position_[order_[k]] = k;
    split(begin, middle);
    split(middle, kept);
  }

  /// The separator of a cut is the unknowns before it that have a neighbour from it on.
  int best_cut(int begin, int end) {
    std::fill(crossings_.begin() + begin, crossings_.begin() + end + 1, 0);
    for (int k = begin; k < end; ++k) {
      // The stretch is ascending, and all other neighbours are in separators behind it.
      int entry = offsets_[order_[k] + 1] - 1;
      while (entry >= offsets_[order_[k]] && position_[columns_[entry]] >= end)
        --entry;
      reach_[k] = entry < offsets_[order_[k]] ? k : std::max(k, position_[columns_[entry]]);
      ++crossings_[k + 1];
      --crossings_[reach_[k] + 1];
    }
    const int margin = 1 + (end - begin) / 5;
    int best = (begin + end) / 2;
    double least = infinity;
    for (int cut = begin + 1, size = 0; cut <= end - margin; ++cut) {
      size += crossings_[cut];
      const double balance = static_cast<double>(cut - begin - size) * (end - cut);
      if (cut >= begin + margin && balance > 0 && size < least * balance) {
        least = size / balance;
        best = cut;
      }
    }
    return best;
  }

  const int *offsets_;
  const int *columns_;
  std::vector<int> order_;
  std::vector<int> position_;
  /// By position: that of the last neighbour, and the change of the separator's size there.
  std::vector<int> reach_;
  std::vector<int> crossings_;
  std::vector<int> separator_;
};

} // namespace

std::vector<int> dissect(const MatrixView &pattern) {
  return std::move(Dissection(pattern).order());
}

} // namespace resolvent
