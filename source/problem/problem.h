#pragma once

#include "mesh/box.h"
#include "problem/matrix_files.h"
#include "problem/parameters.h"

namespace resolvent {

/// One discretisation of the problem; a study has several.
struct Level {
  int refinements;
  int degree;
  bool graded;
  Constants constants;
};

/// What a level will need, known before anything of its size is allocated.
struct Estimate {
  double cells;
  double dofs;
  /// This is for each rank, without a factorisation and with a small basis.
  double bytes;
  /// This is what one vector of a basis takes on each rank.
  double vector_bytes;
};

/// The last state of the run that Problem/Initial state names.
struct EarlierRun {
  /// Gives each component at the nodes or unknowns with these keys. Collective.
  std::function<Components(const std::vector<std::uint64_t> &keys)> values;
  std::uint32_t checksum;
};

/// The parameters, and the files that they name, read and checked.
class Problem {
public:
  /// Collective.
  Problem(const Communicator &communicator, Parameters parameters);
  /// Makes a problem that differs only in its constants, without reading the mesh and the matrices
  /// again. Collective.
  Problem with_parameters(Parameters parameters) const;

  const Communicator &communicator() const { return communicator_; }
  const Parameters &parameters() const { return parameters_; }
  const std::vector<std::string> &notes() const { return notes_; }

  /// It has no cells unless there are finite elements.
  const std::shared_ptr<const CoarseMesh> &mesh() const { return mesh_; }
  /// The box of a lattice after so many refinements.
  Box refined_box(int refinements) const;
  const MatrixSet &matrices() const { return *matrices_; }
  /// This rank's part of the vectors in a file of the section Matrices, or null if the key names
  /// none.
  const Matrix<Complex> *matrix_vectors(const Setting &path) const;
  void start_from(EarlierRun run);
  const std::optional<EarlierRun> &earlier_run() const { return earlier_run_; }
  /// They are listed by "Section/Key".
  const std::map<std::string, std::uint32_t> &file_checksums() const { return checksums_; }
  const std::string &paper_values() const { return paper_values_; }

  int threads() const { return threads_; }
  int dimension() const { return std::max(mesh_->dimension, box_.dimension); }
  int directions() const { return parameters_.model.directions(dimension()); }
  /// The bytes that a rank may use, and those that a basis or a factorisation may take of them.
  double available_memory() const { return available_memory_; }
  double memory_limit() const { return parameters_.model.solver.memory_limit; }

  /// The level that the section Mesh describes.
  Level level() const;
  Estimate estimate(const Level &level) const;
  /// Refuses a level that is too large with so many basis vectors, or that the mesh does not allow.
  void check(const Level &level, int vectors = 0) const;
  /// Whether the level is small enough.
  bool fits(const Level &level) const;
  /// About how many cells a graded mesh may have.
  double most_cells(const Level &level) const;

  /// The model that is assembled for these constants; see at_reference_state().
  Model reference_model(const Constants &constants) const;

private:
  void apply_parameters();
  std::string read(const std::string &name, const std::string &what);
  void read_matrices();
  void read_mesh_file();
  void make_box();
  void adopt_mesh_file();
  void place_tables();

  Communicator communicator_;
  Parameters parameters_;
  double available_memory_;
  int threads_ = 1;
  Box box_;
  std::shared_ptr<const CoarseMesh> mesh_ = std::make_shared<CoarseMesh>();
  std::shared_ptr<const MatrixSet> matrices_;
  /// They are listed by the origin of their setting.
  std::map<std::string, Matrix<Complex>> vectors_;
  std::map<std::string, std::uint32_t> checksums_;
  std::string paper_values_;
  std::vector<std::string> notes_;
  std::optional<EarlierRun> earlier_run_;
};

} // namespace resolvent
