#pragma once

#include "mesh/coarse_mesh.h"
#include "problem/parameters.h"
#include "system/matrix_system.h"
#include "system/solution.h"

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
  /// On each rank, without a factorisation and with a small basis.
  double bytes;
  /// Of one vector of a basis, on each rank.
  double vector_bytes;
};

/// The last state of the run that Problem/Initial state names.
struct EarlierRun {
  /// Each component at the nodes or unknowns with these keys. Collective.
  std::function<Components(const std::vector<std::uint64_t> &keys)> values;
  std::uint32_t checksum;
};

/// The parameters, and the files that they name, read and checked.
class Problem {
public:
  /// Collective.
  Problem(const Communicator &communicator, Parameters parameters);

  const Communicator &communicator() const { return communicator_; }
  const Parameters &parameters() const { return parameters_; }
  const std::vector<std::string> &notes() const { return notes_; }
  /// Without cells unless there are finite elements.
  const CoarseMesh &mesh() const { return mesh_; }
  void start_from(EarlierRun run);
  const std::optional<EarlierRun> &earlier_run() const { return earlier_run_; }
  /// By "Section/Key".
  const std::map<std::string, std::uint32_t> &file_checksums() const { return checksums_; }
  const std::string &paper_values() const { return paper_values_; }
  /// This rank's part of the vectors in a file of the section Matrices; null unless the key names
  /// one.
  const Matrix<Complex> *matrix_vectors(const Setting &path) const;

  int threads() const { return threads_; }
  int directions() const { return parameters_.model.directions(dimension()); }
  /// Not known if the parameters have none.
  ExactSolution exact_solution(const Constants &constants) const {
    return {parameters_.data.exact, constants, parameters_.time.end, directions()};
  }
  /// Bytes for a basis or a factorisation.
  double memory_limit() const { return parameters_.model.solver.memory_limit; }
  /// The level that the section Mesh describes.
  Level level() const;
  Estimate estimate(const Level &level) const;
  /// Refuses a level that is too large, with `vectors` basis vectors, or that the mesh does not
  /// allow.
  void check(const Level &level, int vectors = 0) const;
  /// Collective.
  std::unique_ptr<Discretization> discretize(const Level &level) const;
  /// The one that a level with these constants is assembled from; see at_reference_state().
  Model reference_model(const Constants &constants) const;

private:
  std::string read(const std::string &name, const std::string &what);
  void read_matrices();
  void read_mesh_file();
  void place_tables();
  void check_solid();
  Box refined_box(int refinements) const;
  const Setting &refinements_setting() const;
  int dimension() const;

  Communicator communicator_;
  Parameters parameters_;
  double available_memory_;
  int threads_ = 1;
  Box box_;
  CoarseMesh mesh_;
  MatrixSet matrices_;
  /// By the origin of the setting.
  std::map<std::string, Matrix<Complex>> vectors_;
  std::map<std::string, std::uint32_t> checksums_;
  std::string paper_values_;
  std::vector<std::string> notes_;
  std::optional<EarlierRun> earlier_run_;
};

} // namespace resolvent
