#pragma once

#include <deal.II/grid/tria.h>

namespace resolvent {

/// A deal.II triangulation whose refinement flags are known to keep neighbours within one level of
/// each other.
template <typename Base>
class UniformTriangulation : public Base {
public:
  using Base::Base;

  /// There is nothing to smooth.
  bool prepare_coarsening_and_refinement() override { return false; }
};

} // namespace resolvent
