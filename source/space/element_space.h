#pragma once

#include "mesh/coarse_mesh.h"
#include "mesh/refinement.h"
#include "physics/form.h"
#include "space/space.h"

namespace resolvent {

/// A face on the boundary, or a tagged inner face, line or point, of one of this rank's cells.
struct Facet {
  Index cell;
  /// deal.II's number, or -1 if it is less than a face.
  int face;
  /// A bit for each of the cell's vertices.
  unsigned int corners;
  int region;
  /// Otherwise another cell stands for it in integrals.
  bool counts;
};

/// The nodes of this rank's cells, and those that their constrained nodes depend on.
struct NodeLayout {
  Points points;
  std::vector<int> global_numbers;
  std::vector<bool> owned;
  /// The value of a hanging or periodic node (row) from those of others (column).
  std::vector<Eigen::Triplet<double>> constraints;
  /// The nodes of cell k are cell_nodes[cell_offsets[k]] to before cell_nodes[cell_offsets[k + 1]].
  std::vector<int> cell_nodes;
  std::vector<long> cell_offsets{0};
  std::vector<int> cell_materials;
  /// Which ReferenceElement each cell has.
  std::vector<std::uint8_t> cell_kinds;
  std::vector<Facet> facets;

  std::vector<bool> constrained() const {
    std::vector<bool> flags(points.size(), false);
    for (const Eigen::Triplet<double> &constraint : constraints)
      flags[constraint.row()] = true;
    return flags;
  }
  /// Between these nodes and their owners. Collective.
  Exchange exchange(const Communicator &communicator) const {
    std::vector<int> mine;
    for (int node = 0; node < points.size(); ++node)
      if (owned[node])
        mine.push_back(global_numbers[node]);
    return {{communicator, mine}, global_numbers};
  }
};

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
  /// The largest of those in LocalTerms.
  double well_depth = 0;
  double stabilization = 0;
};

/// The basis functions of a cell at the quadrature points of that cell or of one of its faces.
struct CellValues {
  int material = 0;
  /// The boundary region of a face.
  int boundary = -1;
  const int *nodes = nullptr;
  std::vector<Point> points;
  Vector<double> weights;
  /// A row for each node, and a column for each point.
  Matrix<double> values;
  /// Likewise, with `dimension` columns for each point; only on request.
  Matrix<double> gradients;
  /// With the gradients, on an outer face.
  std::vector<Point> normals;

  /// A nodal field at one of the points. This needs the gradients.
  PointValue at(Index q, In<double> nodal, int directions) const {
    const Index dimension = gradients.cols() / values.cols();
    PointValue u;
    for (Index i = 0; i < values.rows(); ++i)
      for (Index d = 0; d < directions; ++d) {
        const double value = nodal[directions * static_cast<Index>(nodes[i]) + d];
        u.value[d] += values(i, q) * value;
        for (Index axis = 0; axis < dimension; ++axis)
          u.gradient(d, axis) += gradients(i, dimension * q + axis) * value;
      }
    return u;
  }
  /// The same for the basis function of one of the cell's nodes, in one direction.
  PointValue basis_at(Index q, Index i, int direction) const {
    const Index dimension = gradients.cols() / values.cols();
    PointValue u;
    u.value[direction] = values(i, q);
    u.gradient.row(direction).head(dimension) = gradients.row(i).segment(dimension * q, dimension);
    return u;
  }
};

/// Lagrange elements on a distributed mesh. This hides deal.II and its `dim`.
class ElementSpace {
public:
  using Visitor = std::function<void(const CellValues &)>;

  virtual ~ElementSpace() = default;

  virtual Discretization::Size size() const = 0;
  virtual const NodeLayout &layout() const = 0;
  /// The result is an argument, because Eigen cannot move sparse matrices.
  virtual void assemble(const FormFactory &make_form, NodalMatrices &matrices) const = 0;
  /// The rule integrates the mass matrix of an affine cell exactly, and `extra_order` orders more.
  virtual void for_each_cell(int extra_order, bool gradients, const Visitor &visit) const = 0;
  /// With gradients, and the cell's nodes for points.
  virtual void for_each_cell_at_nodes(const Visitor &visit) const = 0;
  /// Those of this rank's cells that hold the point, with gradients at that point.
  virtual void for_each_cell_at(const Point &point, const Visitor &visit) const = 0;
  /// `gradients` needs regions of outer faces.
  virtual void for_each_face(const std::vector<bool> &regions, bool gradients,
                             const Visitor &visit) const = 0;
  /// For each node, one more than the highest of the regions that this rank's faces put it on.
  virtual Vector<double> boundary_marks(const std::vector<bool> &regions) const = 0;
  /// For each direction, and valid for the owned nodes.
  virtual std::vector<std::uint64_t> node_keys(int directions) const = 0;
  virtual Grid grid() const = 0;
  /// At the centre of each cell of the grid.
  virtual std::vector<Point> gradients(In<double> nodal) const = 0;
  /// Empty if the point is in none of this rank's cells.
  virtual Eigen::SparseVector<double> point_weights(const Point &point) const = 0;

  /// This rank's part.
  virtual ExportedField export_field(In<double> nodal, int directions) const = 0;
  /// The values at the nodes of a whole field on a mesh of which this is a refinement.
  virtual Vector<double> import_field(const ExportedField &coarser, int directions) const = 0;
};

/// Where cells are `isoparametric`, those of degree 1 stay straight, so that their elements hold
/// all rotations. Collective.
std::unique_ptr<ElementSpace> make_element_space(const Communicator &communicator,
                                                 const CoarseMesh &mesh,
                                                 const Refinement &refinement, int degree,
                                                 bool isoparametric = false);

} // namespace resolvent
