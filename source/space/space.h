#pragma once

#include "mesh/box.h"
#include "physics/form.h"

#include <cstdint>

namespace resolvent {

/// This rank's cells for display, between its nodes.
struct Grid {
  std::vector<Point> points;
  std::vector<int> connectivity;
  /// Where each cell ends in `connectivity`.
  std::vector<int> offsets;
  /// VTK's numbers for the kinds of cell.
  std::vector<std::uint8_t> types;
  /// The region of each cell; empty if there are none.
  std::vector<int> materials;

  void add_cell(Shape shape, bool quadratic, const int *nodes);
};

/// Real fields on this rank's nodes.
struct NodalFields {
  std::vector<std::string> names;
  std::vector<Vector<double>> values;
  /// How many values each has at a node, side by side: 1, those of a vector, or those of a stress.
  std::vector<int> widths;

  void add(const std::string &name, int width, Vector<double> nodal);
  /// A name for each value at a node.
  std::vector<std::string> columns() const;
};

/// "u"; or "u_x", "u_y"; or "stress_xx", "stress_yy", "stress_zz", "stress_xy" and so on.
std::vector<std::string> columns_of(const std::string &name, int width);

/// One of the values that stand side by side at each node.
template <typename Nodal>
auto in_direction(Nodal &&nodal, int direction, int directions) {
  return nodal(Eigen::seqN(direction, nodal.size() / directions, directions));
}

inline Vector<double> sums_by_direction(const Vector<double> &nodal, Index directions) {
  return nodal.reshaped(directions, nodal.size() / directions).rowwise().sum();
}

/// A field that the body's stiffness does not resist, unless it is held.
struct NamedMotion {
  /// Empty for the constant of a scalar; else "x" for a shift, and "rx" for a turn about that axis.
  std::string name;
  Vector<double> nodal;
};

/// This rank's part of the inflow through each boundary region (a row for each direction), as
/// linear functions of values at the nodes. On a Dirichlet boundary it is what the equations of its
/// nodes lack, so that all inflows together balance the sources and the storage.
struct FluxRows {
  LocalMatrix of_value;
  LocalMatrix of_velocity;
  /// Of the highest derivative in time.
  LocalMatrix of_rate;
  /// Of all loads together, to be subtracted.
  LocalMatrix of_load;
};

/// Integration of a scalar over the domain or its boundary.
struct Quadrature {
  Points points;
  /// From values at the points to their integrals against the basis function of each node.
  std::function<Vector<double>(In<double>)> integrate;
  /// From values at the nodes to those at the points.
  std::function<Vector<double>(In<double>)> evaluate;
  Geometry geometry = Geometry::plane;
  /// Outward, and only on request.
  std::vector<Point> normals = {};

  // Only elements have these. The first two need a rule with gradients, whose entries stand behind
  // each other for each point.
  std::function<Vector<double>(In<double>)> gradients = {};
  /// Against the gradient of each node's basis function.
  std::function<Vector<double>(In<double>)> integrate_fluxes = {};
  /// The matrix of the basis functions, or of their gradients, under a coefficient with a column
  /// for each point: a number, or the entries of a symmetric tensor.
  std::function<LocalMatrix(const Matrix<double> &, bool)> assemble = {};
};

/// The values that are prescribed: a node's, or for a solid its displacement along a direction.
struct DirichletNodes {
  /// Those on the axis of a solid of revolution have no region.
  Points points;
  std::vector<Point> directions;
  /// Which entry of the Dirichlet value each takes, or -1 if it is always zero.
  std::vector<int> entries;
  /// From values at the points to values at all nodes, which are zero at the unknowns.
  LocalMatrix extension;
  /// This rank's part of M, K and D on all nodes, as far as such an extension meets it.
  LocalMatrix mass;
  LocalMatrix stiffness;
  LocalMatrix damping;
  /// The same of K's transpose.
  LocalMatrix stiffness_transposed;
  /// The load K·1 of the field that is 1 at the prescribed nodes too, with all its digits.
  Vector<double> stiffness_of_constant;
};

/// The eigenvalues of M⁻¹K, and the orthogonal map to its eigenvectors, which is its own inverse.
struct Modes {
  Vector<double> eigenvalues;
  std::function<void(Vector<double> &)> transform;
};

/// Integrals over the domain of an error e.
struct SquaredErrors {
  /// e²
  double value = 0;
  /// |grad e|²
  double gradient = 0;
  /// ρ e²
  double mass = 0;
  /// a |grad e|² + |c| e²
  double stiffness = 0;
};

/// A field in a form that a finer discretisation of the same domain can compare itself with.
struct ExportedField {
  int degree = 0;
  Box box;
  /// For elements, each node of each cell has its cell's key, its location on the straight cell
  /// and its values.
  std::vector<std::uint64_t> keys;
  std::vector<Point> locations;
  std::vector<double> values;
};

/// A problem in space as matrices and vectors.
///
/// The matrices act on *unknowns*, each of which one rank owns. Data and results live on *nodes*:
/// all that this rank's cells touch, prescribed and hanging ones included. A nodal vector has the
/// directions of each node side by side. Unless it says
/// otherwise, what goes from one to the other is collective.
class Discretization {
public:
  struct Size {
    /// 0 if there is no geometry.
    int dimension;
    long dofs;
    long cells;
  };
  /// Of a point and a direction.
  using ExactField = std::function<double(const Point &, int)>;

  explicit Discretization(const Model &model)
      : result_names_(model.result_names()), placement_(model.constants.placement) {}
  virtual ~Discretization() = default;

  const std::vector<std::string> &result_names() const { return result_names_; }
  /// From the coordinates here to those of the user; null if they are the same.
  const Motion *placement() const { return placement_.get(); }
  /// How often the unknowns hold each value; see pair_up() in problem/solution.h.
  virtual int copies() const { return 1; }
  virtual int directions() const { return 1; }

  virtual Size size() const = 0;
  virtual Pencil &pencil() = 0;
  const Communicator &communicator() { return pencil().communicator(); }
  virtual const Regions &materials() const { return no_materials_; }
  virtual const Regions &boundaries() const { return no_boundaries_; }
  virtual std::vector<bool> boundary_regions(BoundaryKind /*kind*/) const { return {}; }

  /// What the user should know about the matrices.
  virtual std::vector<std::string> notes() const { return {}; }

  virtual Points nodes() const = 0;
  /// The nodes that this rank reports, so that each is reported once.
  virtual std::vector<int> own_nodes() const = 0;
  /// A name for each unknown that does not depend on the number of ranks.
  virtual std::vector<std::uint64_t> unknown_keys();
  /// The same for the directions of own_nodes(), where those are more than the unknowns; or else
  /// nothing.
  virtual std::optional<std::vector<std::uint64_t>> node_keys() const { return std::nullopt; }
  virtual Grid grid() const = 0;
  /// At the centre of each cell of the grid. Only finite elements have them.
  virtual std::vector<Point> gradients(In<double> /*nodal*/) const { return {}; }

  /// With zeros at the prescribed nodes.
  virtual Vector<double> to_nodes(In<double> unknowns) const = 0;
  virtual Vector<double> to_unknowns(In<double> nodal) const = 0;
  /// From what Quadrature::integrate gives to a right-hand side.
  virtual Vector<double> to_load(In<double> nodal) const = 0;

  virtual Quadrature volume() const = 0;
  /// The one by which the coefficients have entered the matrices.
  virtual Quadrature rule_of_assembly(bool /*with_gradients*/) const { return volume(); }
  /// The pencil with two of Quadrature::assemble's matrices added, or null if none is stored.
  virtual std::unique_ptr<Pencil> changed_pencil(const LocalMatrix & /*mass*/,
                                                 const LocalMatrix & /*stiffness*/) const {
    return nullptr;
  }
  /// Only outer faces have normals.
  virtual Quadrature surface(const std::vector<bool> & /*regions*/, bool /*with_normals*/) const {
    return {};
  }
  /// The regions on which a direction of the solution is prescribed by the Dirichlet value.
  virtual std::vector<bool> prescribed_regions(int /*direction*/) const { return {}; }
  virtual std::vector<FormLoad> form_loads() const { return {}; }
  virtual const DirichletNodes *dirichlet_nodes() const { return nullptr; }
  virtual FluxRows flux_rows() const { return {}; }
  /// This rank's weights of the nodes in the value at a point; nothing if it is outside the domain.
  virtual std::optional<Eigen::SparseVector<double>> point_weights(const Point &point) const = 0;
  virtual std::optional<Modes> modes() const { return std::nullopt; }
  virtual std::vector<NamedMotion> rigid_motions() const;

  /// How many entries a stress has: xx, yy, zz, xy, and in 3D yz and xz. 0 unless this is a solid.
  virtual int stress_width() const { return 0; }
  /// At each node, the mean over the cells around it.
  virtual Vector<double> stresses(In<double> /*nodal*/) const { return {}; }
  /// This rank's weights of a nodal vector in each entry of the stress at a point of the domain.
  virtual LocalMatrix stress_weights(const Point & /*point*/) const { return {}; }

  virtual SquaredErrors errors(In<double> nodal, const ExactField &exact) const = 0;
  virtual ExportedField export_field(In<double> nodal) const = 0;
  virtual SquaredErrors difference(In<double> nodal, const ExportedField &coarser) const = 0;

private:
  std::vector<std::string> result_names_;
  std::shared_ptr<const Motion> placement_;
  Regions no_materials_{"material"};
  Regions no_boundaries_{"boundary"};
};

} // namespace resolvent
