#pragma once

#include "physics/form.h"
#include "space/element_space.h"

namespace resolvent {

/// A form's integrals over this rank's cells, with the components of each node in a row. What
/// belongs to a constrained node has gone to those that it depends on, and its own diagonal entry
/// means nothing. Prescribed nodes are still in.
struct NodalMatrices {
  LocalMatrix mass;
  LocalMatrix stiffness;
  LocalMatrix damping;
  /// K·1, from LocalTerms::springs alone.
  Vector<double> row_sums;
  /// The sums over the test functions of the faces' terms, with a row for each direction of each
  /// boundary region.
  std::vector<Eigen::Triplet<double>> face_springs;
  std::vector<Eigen::Triplet<double>> face_damping;
  bool is_symmetric = true;
  /// These two are the largest of those in LocalTerms.
  double well_depth = 0;
  double stabilization = 0;
};

/// The one loop for all forms. It runs on threads, whose number leaves the order of the sums as it
/// is. The result is an argument, because Eigen cannot move sparse matrices. Nothing communicates.
void assemble(const ElementSpace &space, const FormFactory &make_form, NodalMatrices &matrices);

} // namespace resolvent
