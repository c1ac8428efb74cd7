#pragma once

#include "mesh/box.h"
#include "mesh/mesh.h"
#include "space/grid.h"
#include "space/nodal_fields.h"
#include "space/point_map.h"

namespace resolvent {

/// A field in a form that a finer space of the same domain can compare itself with.
struct ExportedField {
  int degree = 0;
  Box box;
  /// For elements, each node of each cell has its cell's key, its location on the straight cell
  /// and its values.
  std::vector<std::uint64_t> keys;
  std::vector<Point> locations;
  std::vector<double> values;
};

/// The functions among which a solution is sought: finite elements on a mesh, values on a lattice,
/// or the rows of matrices from files.
///
/// The matrices act on *unknowns*, each of which one rank owns. Data and results live on *nodes*,
/// which are all that this rank's cells touch, prescribed and hanging ones included. A nodal vector
/// has the directions of each node side by side. What goes from the one to the other is collective.
class Space {
public:
  struct Size {
    /// This is 0 if there is no geometry.
    int dimension;
    long dofs;
    long cells;
  };

  /// Makes a space of scalars without a mesh.
  explicit Space(const Communicator &communicator) : communicator_(communicator) {}
  Space(std::shared_ptr<const Mesh> mesh, int directions, Geometry geometry)
      : communicator_(mesh->communicator()), mesh_(std::move(mesh)), directions_(directions),
        geometry_(geometry) {}
  virtual ~Space() = default;

  const Communicator &communicator() const { return communicator_; }
  /// Lattices and matrices have no mesh, and so no regions.
  const std::shared_ptr<const Mesh> &mesh() const { return mesh_; }
  const Regions &materials() const;
  const Regions &boundaries() const;
  /// Takes the coordinates here to those of the user. It is null if they are the same.
  const Motion *placement() const;
  Geometry geometry() const { return geometry_; }
  /// How many values a function has at a point.
  int directions() const { return directions_; }
  /// How often the unknowns hold each value; see pair_up() in system/solution.h.
  virtual int copies() const { return 1; }

  virtual Size size() const = 0;
  virtual Index unknown_count() const = 0;
  virtual Index node_count() const = 0;
  virtual Points nodes() const = 0;
  /// The nodes that this rank reports, so that each is reported once.
  virtual std::vector<int> own_nodes() const;
  /// Gives each unknown a name that does not depend on the number of ranks. Collective.
  virtual std::vector<std::uint64_t> unknown_keys() const;
  virtual Grid grid() const = 0;

  Vector<double> nodal_zeros() const { return Vector<double>::Zero(directions_ * node_count()); }
  /// The result is zero at the prescribed nodes.
  virtual Vector<double> to_nodes(In<double> unknowns) const = 0;
  /// Interpolates a function that is given at the nodes.
  virtual Vector<double> to_unknowns(In<double> nodal) const = 0;
  /// Turns what PointMap::integrate gives into a right-hand side.
  virtual Vector<double> to_load(In<double> nodal) const = 0;

  /// Visits the basis functions at this rank's points of a set. Every value, gradient, integral and
  /// load is derived from this. Nothing communicates.
  virtual void for_each_cell(const PointSet &set, const CellVisitor &visit) const = 0;
  /// Stores what for_each_cell() visits.
  virtual std::shared_ptr<const PointMap> map_to(const PointSet &set) const {
    return std::make_shared<PointMap>(*this, set);
  }
  /// The map with which data is integrated over the domain. All who hold it share one.
  std::shared_ptr<const PointMap> volume() const;
  std::shared_ptr<const PointMap> surface(const std::vector<bool> &regions) const {
    return map_to(PointSet::on_facets(regions, false));
  }

private:
  Communicator communicator_;
  std::shared_ptr<const Mesh> mesh_;
  int directions_ = 1;
  Geometry geometry_ = Geometry::plane;
  mutable std::weak_ptr<const PointMap> volume_;
};

/// This rank's weights of the nodes in the value at a point, or nothing if the point is outside the
/// domain. Collective.
std::optional<Eigen::SparseVector<double>> point_weights(const Space &space, const Point &point);

/// The gradient of a scalar at the centre of each cell of the grid.
std::vector<Point> gradients_at_centres(const Space &space, In<double> nodal);

} // namespace resolvent
