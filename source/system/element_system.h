#pragma once

#include "system/assembly.h"
#include "system/system.h"

namespace resolvent {

/// The matrices of a weak form on finite elements.
class ElementSystem final : public System {
public:
  /// The sides of the periodic pairs must match on the mesh. Collective.
  ElementSystem(Model model, const std::shared_ptr<const Mesh> &mesh, int degree,
                const std::vector<PeriodicPair> &periodic);

  const ElementSpace &space() const override { return *space_; }
  SparsePencil &pencil() override { return *pencil_; }
  const ElementSystem *elements() const override { return this; }

  const Form &form() const { return *form_; }
  const BoundaryConditions &conditions() const { return conditions_; }
  const DirichletNodes &dirichlet() const { return dirichlet_; }
  /// These two are as in NodalMatrices.
  const std::vector<Eigen::Triplet<double>> &face_springs() const { return face_springs_; }
  const std::vector<Eigen::Triplet<double>> &face_damping() const { return face_damping_; }
  /// The sums of the columns of K and D, over the test functions of each direction (row). Those of
  /// K are split into the springs and the convection. Each takes a nodal vector.
  struct ColumnSums {
    LocalMatrix springs;
    LocalMatrix convection;
    LocalMatrix damping;
  };
  const ColumnSums &column_sums() const { return column_sums_; }
  std::vector<std::string> assembly_notes() const;

  /// Adds two of PointMap::assemble's matrices to a copy of the pencil. Collective.
  std::unique_ptr<Pencil> changed_pencil(const LocalMatrix &mass,
                                         const LocalMatrix &stiffness) const;

  SquaredNorms norms(In<double> nodal, const ExactField &exact) const override;
  ExportedField export_field(In<double> nodal) const override {
    return space_->export_field(nodal);
  }
  SquaredNorms difference(In<double> nodal, const ExportedField &coarser) const override {
    return norms(nodal - space_->import_field(coarser), {});
  }

private:
  void couple_prescribed_values(const NodalMatrices &nodal);
  void sum_columns(const NodalMatrices &nodal);
  void make_pencil(NodalMatrices &nodal);
  void refuse_growth(PencilBlocks &blocks, const SolverChoice &choice, double well_depth) const;
  void add_norms(const CellValues &cell, In<double> nodal, const ExactField &exact,
                 std::array<double, 4> &sums) const;

  BoundaryConditions conditions_;
  std::unique_ptr<Form> form_;
  std::unique_ptr<ElementSpace> space_;
  DirichletNodes dirichlet_;
  std::vector<Eigen::Triplet<double>> face_springs_;
  std::vector<Eigen::Triplet<double>> face_damping_;
  ColumnSums column_sums_;
  std::unique_ptr<SparsePencil> pencil_;
  double stabilization_ = 0;
};

} // namespace resolvent
