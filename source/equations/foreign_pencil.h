#pragma once

#include "equations/time_structure.h"
#include "solvers/sparse_pencil.h"

namespace resolvent {

/// What helps to judge matrices from elsewhere.
struct MatrixUse {
  StiffnessNeeds needs;
  /// A change of M⁻¹K by so much cannot matter in the run; 0 if its length is unknown.
  double negligible_rate = 0;
  /// The relative errors of the entries; 0 to judge by their digits.
  double mass_rounding = 0;
  double stiffness_rounding = 0;
};

/// The MatrixUse::negligible_rate that costs a hundredth of the tolerance over a duration, for
/// an equation of the given order in time.
double negligible_rate(int order, double duration, double tolerance);

/// Matrices that come without their form. They are checked, and mended within the rounding of their
/// entries. Their null space is searched for, unless it is among the rigid motions.
class ForeignPencil final : public SparsePencil {
public:
  /// Collective.
  ForeignPencil(const Distribution &distribution, const PencilBlocks &blocks,
                const SolverChoice &choice, const MatrixUse &use = {}, RigidMotions motions = {});

  std::shared_ptr<const NullSpace> null_space() override;
  double logarithmic_norm(double duration) override;

private:
  void judge_symmetry();
  void judge_row_sums();
  void search_null_space();
  LinearMap<double> invert_for_search(const SparseMatrix &matrix);
  double mass_spread() const;
  ForeignPencil symmetric_part() const;
  double search_logarithmic_norm(double duration);

  MatrixUse use_;
  /// It serves all durations up to the one for which it was found.
  double logarithmic_norm_ = 0;
  double its_duration_ = 0;
};

} // namespace resolvent
