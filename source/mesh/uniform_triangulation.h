#pragma once

#include <deal.II/grid/tria.h>

#include <algorithm>
#include <numeric>

namespace resolvent {

/// A deal.II triangulation whose coarse cells have given ids, and whose refinement flags are known
/// to keep neighbours within one level of each other.
template <typename Base>
class UniformTriangulation : public Base {
public:
  template <typename... Arguments>
  explicit UniformTriangulation(std::vector<long> ids, Arguments... of_base)
      : Base(of_base...), ids_(std::move(ids)), by_id_(ids_.size()) {
    std::iota(by_id_.begin(), by_id_.end(), 0);
    std::sort(by_id_.begin(), by_id_.end(), [&](int a, int b) { return ids_[a] < ids_[b]; });
  }

  /// There is nothing to smooth.
  bool prepare_coarsening_and_refinement() override { return false; }

private:
  using Id = dealii::types::coarse_cell_id;

  unsigned int coarse_cell_id_to_coarse_cell_index(Id id) const override {
    return *std::partition_point(by_id_.begin(), by_id_.end(),
                                 [&](int index) { return ids_[index] < static_cast<long>(id); });
  }
  Id coarse_cell_index_to_coarse_cell_id(unsigned int index) const override { return ids_[index]; }

  std::vector<long> ids_;
  std::vector<int> by_id_;
};

} // namespace resolvent
