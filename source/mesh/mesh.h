#pragma once

#include "base/communicator.h"
#include "mesh/cell_key.h"
#include "mesh/coarse_mesh.h"

#include <memory>

namespace resolvent {

/// A face on the boundary, or a tagged inner face, line or point, of one of this rank's cells.
struct Facet {
  Index cell;
  /// deal.II's number of the face, or -1 for a line or a point.
  int face;
  /// Each vertex of the cell that lies on the facet sets its bit.
  unsigned int corners;
  int region;
  /// False if another cell stands for this facet in integrals.
  bool counts;
};

/// A refined mesh that is spread over the ranks. It never changes, so any number of spaces can
/// share it. It owns deal.II's triangulation, which only deal_mesh.h shows.
class Mesh {
public:
  /// A cell as it is before the curvature of the file is applied.
  struct Cell {
    CellVertices vertices;
    int vertex_count;
    Point centre;
    double diameter;
    /// The number of refinements that lead to it from a cell of the file.
    int level;
  };
  /// A point in one of this rank's cells, in the coordinates of the unit cell.
  struct Place {
    Index cell;
    Point unit;
  };

  Mesh(const Communicator &communicator, std::shared_ptr<const CoarseMesh> coarse)
      : communicator_(communicator), coarse_(std::move(coarse)) {}
  virtual ~Mesh() = default;

  const Communicator &communicator() const { return communicator_; }
  const CoarseMesh &coarse() const { return *coarse_; }
  int dimension() const { return coarse_->dimension; }

  virtual long total_cells() const = 0;
  virtual Index local_cells() const = 0;
  virtual Cell cell(Index k) const = 0;
  virtual const std::vector<Facet> &facets() const = 0;

  /// Finds the first of this rank's cells that holds the point, or `all` of them.
  virtual std::vector<Place> locate(const Point &point, bool all) const = 0;

  /// Makes the mesh in which each flagged cell of this rank is halved along all axes. Other cells
  /// are halved too where neighbours would differ by two levels. Simplices are refused. Collective.
  std::shared_ptr<const Mesh> refined(const std::vector<bool> &flags) const {
    return refined(flags, false);
  }
  /// Replaces a mesh by the refined one. If nothing else holds the old one, that saves a copy of
  /// it.
  static void refine(std::shared_ptr<const Mesh> &mesh, const std::vector<bool> &flags) {
    mesh = mesh->refined(flags, mesh.use_count() == 1);
  }

protected:
  const std::shared_ptr<const CoarseMesh> &shared_coarse() const { return coarse_; }

private:
  virtual std::shared_ptr<const Mesh> refined(const std::vector<bool> &flags,
                                              bool is_last_use) const = 0;

  Communicator communicator_;
  std::shared_ptr<const CoarseMesh> coarse_;
};

/// Halves every cell of the file so many times. Collective.
std::shared_ptr<const Mesh> make_mesh(const Communicator &communicator,
                                      const std::shared_ptr<const CoarseMesh> &coarse,
                                      int refinements);

/// p4est has 29 levels in 2D and 18 in 3D.
constexpr int deepest_level(int dimension) {
  return dimension == 3 ? 17 : 28;
}

} // namespace resolvent
