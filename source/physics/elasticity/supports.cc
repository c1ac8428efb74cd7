#include "physics/elasticity/supports.h"

#include "mesh/raw_mesh.h"

namespace resolvent {
namespace {

/// The normals of a plane differ by up to this angle in a file with six digits.
constexpr double same_direction = 2e-3;
/// Faces that meet at a smaller angle, and more planes than this, belong to a curved surface.
constexpr double least_angle = 0.25;
constexpr Index most_planes = 8;

struct Plane {
  /// This is the sum of the normals of its faces, each as long as its measure.
  Point normal;
  int region;
};

double sine_between(const Point &first, const Point &second) {
  const Eigen::Vector3d a = as_vector(first).normalized();
  const Eigen::Vector3d b = as_vector(second).normalized();
  return (a - a.dot(b) * b).norm();
}

bool lies_in(const Plane &plane, const Plane &face) {
  return plane.region == face.region && sine_between(plane.normal, face.normal) < same_direction;
}

/// Stops adding to a region that is surely curved.
void add_to_planes(const Plane &face, std::vector<Plane> &planes) {
  Index of_region = 0;
  for (Plane &plane : planes) {
    of_region += plane.region == face.region ? 1 : 0;
    if (!lies_in(plane, face))
      continue;
    const double sign = as_vector(plane.normal).dot(as_vector(face.normal)) < 0 ? -1 : 1;
    for (int d = 0; d < 3; ++d)
      plane.normal[d] += sign * face.normal[d];
    return;
  }
  if (of_region <= most_planes)
    planes.push_back(face);
}

Plane plane_at(const CellValues &face, Index q) {
  Plane plane{face.normals[q], face.boundary};
  for (double &entry : plane.normal)
    entry *= face.weights[q];
  return plane;
}

std::vector<Plane> find_planes(const ElementSpace &space, const std::vector<bool> &regions,
                               const Setting &key) {
  std::vector<Plane> mine;
  space.for_each_cell(PointSet::on_facets(regions, true), [&](const CellValues &face) {
    for (Index q = 0; q < face.weights.size(); ++q)
      add_to_planes(plane_at(face, q), mine);
  });
  std::vector<Plane> planes;
  for (const Plane &plane : space.communicator().all_gather(mine))
    add_to_planes(plane, planes);
  for (const Plane &plane : planes) {
    Index of_region = 0;
    bool is_bent = false;
    for (const Plane &other : planes)
      if (other.region == plane.region && &other != &plane) {
        ++of_region;
        is_bent = is_bent || sine_between(plane.normal, other.normal) < least_angle;
      }
    if (is_bent || of_region >= most_planes)
      key.fail(space.boundaries().describe(plane.region) +
               " is curved; name only flat faces here, each plane by "
               "its own name if they meet at a small angle");
  }
  return planes;
}

/// A normal that is an axis but for rounding becomes that axis.
Point unit_normal(const Plane &plane) {
  constexpr double rounding = 1e-9;
  Eigen::Vector3d normal = as_vector(plane.normal).normalized();
  normal = (normal.array().abs() < rounding).select(0, normal).normalized();
  return {normal[0], normal[1], normal[2]};
}

void add_symmetry_planes(const ElementSpace &space, const std::vector<bool> &regions,
                         const Setting &key, std::vector<Restraint> &restraints) {

  for (const Plane &plane : find_planes(space, regions, key)) {
    Restraint restraint{unit_normal(plane), -1, std::vector<bool>(regions.size(), false),
                        Vector<double>::Zero(space.layout().points.size())};
    restraint.regions[plane.region] = true;
    const Vector<double> on_region = space.boundary_marks(restraint.regions);
    space.for_each_cell(PointSet::on_facets(restraint.regions, true), [&](const CellValues &face) {
      // The basis functions of a cell's other nodes vanish on the face.
      constexpr double vanished = 1e-9;
      for (Index i = 0; i < face.values.rows() && lies_in(plane, plane_at(face, 0)); ++i)
        if (face.values.row(i).cwiseAbs().maxCoeff() > vanished)
          restraint.marks[face.nodes[i]] = on_region[face.nodes[i]];
    });
    restraints.push_back(std::move(restraint));
  }
}

Restraint of_axis(const ElementSpace &space) {
  const Points &nodes = space.layout().points;
  const int regions = space.boundaries().size();
  const auto radii =
      Eigen::ArrayXd::NullaryExpr(nodes.size(), [&](Index k) { return nodes.locations[k][0]; });
  return {{1, 0, 0},
          -1,
          std::vector<bool>(regions, false),
          (radii <= space.axis_width()).cast<double>() * (regions + 1)};
}

} // namespace

void add_supports(const ElementSpace &space, const Model &model,
                  const BoundaryConditions &conditions, std::vector<Restraint> &restraints) {
  if (conditions.has(BoundaryKind::symmetry))
    add_symmetry_planes(space, conditions.regions_of({BoundaryKind::symmetry}),
                        model.symmetry_boundaries, restraints);
  if (space.geometry() == Geometry::axisymmetric)
    restraints.push_back(of_axis(space));
}

} // namespace resolvent
