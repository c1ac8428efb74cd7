#pragma once

#include "solvers/rigid_motions.h"
#include "solvers/substructures.h"

#include <optional>

namespace resolvent {

/// One rank's contribution to M, K and D. Entry (i, j) belongs to (rows[i], columns[j]).
struct PencilBlocks {
  LocalMatrix mass;
  LocalMatrix stiffness;
  /// Without damping, this has no entries on any rank.
  LocalMatrix damping;
  std::vector<int> rows;
  std::vector<int> columns;
};

struct SolverChoice {
  LinearSolver solver = LinearSolver::automatic;
  /// A factor may take this many bytes.
  double memory_limit = 3e9;
  /// Of the mesh; 0 if it is unknown. In 3D even ordering a large matrix would be wasted.
  int dimension = 0;
  /// If it is set, this gives every real shifted matrix its inverse or preconditioner. `solver`
  /// must then be one that never factorises.
  std::function<std::unique_ptr<ShiftedSystem<double>>(const SparseMatrix &)> foreign = {};
};

/// What a form knows, and its rounded matrices would not tell.
struct FormFacts {
  /// K·1 on this rank's unknowns. A part floats if this is exactly zero all over it. Unused if
  /// there are rigid motions.
  Vector<double> row_sums;
  double well_depth = 0;
  bool is_symmetric = true;
  RigidMotions motions = {};
};

/// Stored matrices, and the choice among Jacobi, a factorisation and AMG for each shifted matrix.
class SparsePencil : public Pencil {
public:
  /// Collective.
  SparsePencil(const Distribution &distribution, const PencilBlocks &blocks,
               const SolverChoice &choice, FormFacts facts);

  /// Makes a copy with symmetric additions to M and K inside their patterns. Collective.
  std::unique_ptr<SparsePencil> plus(const PencilBlocks &blocks) const;

  const SparseMatrix &mass() const { return mass_; }
  const SparseMatrix &stiffness() const { return stiffness_; }
  const std::optional<SparseMatrix> &damping() const { return damping_; }

  const Communicator &communicator() const override { return mass_.distribution().communicator(); }
  Index size() const override { return mass_.distribution().size(); }
  bool is_symmetric() const override { return symmetric_; }
  bool has_damping() const override { return damping_.has_value(); }
  bool has_diagonal_mass() const override { return mass_.nonzeros() == total_size_; }

  void apply_mass(In<double> x, Out<double> y) override;
  void apply_stiffness(In<double> x, Out<double> y) override;
  void apply_damping(In<double> x, Out<double> y) override { multiply(*damping_, x, y); }
  Vector<double> mass_diagonal() override { return mass_diagonal_; }
  bool extend_precision() override;
  void apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) override;
  void apply_mass_to_pair(In<Complex> x, Out<Complex> y) override { mass_.multiply(x, y); }
  void stream_stiffness(In<double> x, const RowSink<double> &sink) override;
  void stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) override;

  std::unique_ptr<ShiftedSystem<double>> system(const Weights &weights) override;
  std::unique_ptr<ShiftedSystem<Complex>> factorize_complex(double h, double level) override;
  Vector<double> stiffness_of_constant() override;
  Parts floating_parts() override;
  std::shared_ptr<const NullSpace> null_space() override;
  StiffnessChange stiffness_change() const override { return change_; }
  double well_depth() override;
  double guess_largest_eigenvalue() override;
  Costs costs() const override;
  std::string solver_name() const override { return solver_name_; }
  bool has_foreign_solver() const override { return choice_.foreign != nullptr; }

protected:
  /// The entries of a matrix beyond which no factorisation is tried unasked.
  static constexpr double largest_factorized = 4e7;

  SparsePencil(const SolverChoice &choice, const Distribution &distribution,
               const PencilBlocks &blocks);

  void multiply(const SparseMatrix &matrix, In<double> x, Out<double> y) const;
  SparseMatrix combine(const Weights &weights) const;
  LinearMap<double> product_with(const SparseMatrix &combined, const Weights &weights);
  double largest_cancelling_rate();
  double slack_for(const Weights &weights);
  std::unique_ptr<ShiftedSystem<double>> precondition(const SparseMatrix &matrix, bool factorize);
  LinearMap<double> multigrid_cycle(const SparseMatrix &matrix);
  LinearMap<double> direct_solver(const SparseMatrix &matrix);
  bool mass_dominates(const Vector<double> &diagonal, const Weights &weights) const;
  bool jacobi_beats_factor(const Weights &weights);
  const Cholesky &ordering();
  const Substructures &ordering_on_ranks();
  bool may_factorize() const;
  bool should_factorize(double size_factor);
  /// Makes those of motions_ that K does not resist the null space, if there are any.
  void adopt_unresisted_motions(double rounding);

  SparseMatrix mass_;
  /// Holds the patterns of M and D too, so that a shifted matrix starts as a copy of it.
  SparseMatrix stiffness_;
  std::optional<SparseMatrix> damping_;
  Vector<double> mass_diagonal_;
  double total_size_;
  bool symmetric_ = true;
  SolverChoice choice_;
  std::optional<double> well_depth_;
  StiffnessChange change_;
  RigidMotions motions_;
  std::optional<Parts> floating_parts_;
  std::shared_ptr<const NullSpace> null_space_;
  /// If the null space has more than constants, the pencil's K is P* K P for the stored K and the
  /// projection P that removes the null space.
  bool projected_ = false;
  bool is_precise_ = false;
  std::optional<double> cancelling_rate_;
  /// The ordering that judged the cost, until a system takes it over.
  std::shared_ptr<Cholesky> cholesky_;
  std::shared_ptr<Substructures> substructures_;
  /// On several ranks, if it is narrow enough for them.
  std::optional<Interface> interface_;
  /// A body in 3D that is too thick for a factorisation is not even ordered.
  bool is_bulky_ = false;
  std::string solver_name_ = "none";
};

} // namespace resolvent
