// Each quadrilateral is cut through its lowest vertex, so neighbours agree, and each solid is the
// cone from its lowest vertex over the faces that do not hold it.

#include "mesh/repair/tetrahedra.h"

#include "mesh/cell_geometry.h"
#include "mesh/cell_map.h"

#include <Eigen/Geometry>

#include <utility>

namespace resolvent {
namespace {

using Triangle = std::array<int, 3>;

bool is_collapsed(const Element &element) {
  if (dimension_of(element.shape) < 2 || is_simplex(element.shape))
    return false;
  const CornerLists &edges = edges_of(element.shape);
  return std::any_of(edges.begin(), edges.end(), [&](const std::vector<int> &edge) {
    return element.corners[edge[0]] == element.corners[edge[1]];
  });
}

/// The distinct vertices round a face, from the lowest on.
std::vector<int> polygon_of(const Element &element, const std::vector<int> &places) {
  std::vector<int> polygon;
  for (std::size_t k = 0; k < places.size(); ++k)
    if (const int vertex = element.corners[places[k]];
        vertex != element.corners[places[(k + 1) % places.size()]])
      polygon.push_back(vertex);
  std::rotate(polygon.begin(), std::min_element(polygon.begin(), polygon.end()), polygon.end());
  return polygon;
}

std::vector<Triangle> triangles_of(const std::vector<int> &polygon) {
  std::vector<Triangle> fan;
  for (std::size_t k = 2; k < polygon.size(); ++k)
    fan.push_back({polygon[0], polygon[k - 1], polygon[k]});
  return fan;
}

class Cutter {
public:
  explicit Cutter(RawMesh &mesh) : mesh_(mesh) {
    const std::vector<Element> elements = std::exchange(mesh.elements, {});
    bool has_solids = false;
    for (const Element &element : elements) {
      has_solids = has_solids || dimension_of(element.shape) == 3;
      for (const std::vector<int> &face : faces_of(element.shape))
        if (face.size() == 4)
          ++sides_[key_of(element, face)];
    }
    for (const Element &element : elements)
      if (dimension_of(element.shape) == 3 && element.shape != Shape::tetrahedron)
        cut_solid(element);
      else if (element.shape == Shape::quadrilateral && (has_solids || is_collapsed(element)))
        cut_quadrilateral(element);
      else
        mesh.elements.push_back(element);
    mesh.notes.emplace_back(has_solids ? "the cells are of several shapes, or prisms or pyramids, "
                                         "and were cut into tetrahedra between their nodes"
                                       : "collapsed quadrilaterals were taken as triangles");
  }

private:
  void cut_quadrilateral(const Element &element) {
    const std::vector<Triangle> fan = triangles_of(polygon_of(element, {0, 1, 2, 3}));
    for (const auto &[a, b, c] : fan)
      mesh_.elements.push_back({Shape::triangle, {a, b, c}, element.group});
    if (fan.empty())
      mesh_.elements.push_back(element);
  }

  /// A diagonal follows its face where that is curved, or warped and on the boundary.
  void bend_diagonal(const Element &solid, const std::vector<int> &face,
                     const std::vector<int> &polygon) {
    const Eigen::Vector3d bulge = bulge_of(mesh_.bulges, solid, face);
    if (bulge.isZero(0) && sides_[key_of(solid, face)] > 1)
      return;
    const Element quadrilateral{
        Shape::quadrilateral, {polygon[0], polygon[1], polygon[2], polygon[3]}, 0};
    const auto at = [&](int k) { return as_vector(mesh_.vertices[polygon[k]]); };
    Eigen::Vector3d middle = as_vector(centre_of(quadrilateral, mesh_.vertices)) + bulge;
    if (bulge.isZero(0)) {
      // Within a flat face the diagonal stays straight.
      const Eigen::Vector3d normal = (at(2) - at(0)).cross(at(3) - at(1)).normalized();
      middle = (at(0) + at(2)) / 2 + normal * normal.dot(middle - at(0));
    }
    mesh_.bend(key_of(quadrilateral, {0, 2}), middle);
  }

  /// Returns false, and adds nothing, unless all tetrahedra have the same orientation.
  bool add_cone(int apex, const std::vector<Triangle> &surface, int group) {
    std::vector<Element> cone;
    int orientations = 0;
    for (const auto &[a, b, c] : surface)
      if (a != apex && b != apex && c != apex)
        orientations += orientation_of(
            cone.emplace_back(Element{Shape::tetrahedron, {apex, a, b, c}, group}), mesh_.vertices);
    if (cone.empty() || static_cast<std::size_t>(std::abs(orientations)) != cone.size())
      return false;
    mesh_.elements.insert(mesh_.elements.end(), cone.begin(), cone.end());
    return true;
  }

  void cut_solid(const Element &solid) {
    std::vector<Triangle> surface;
    for (const std::vector<int> &face : faces_of(solid.shape)) {
      const std::vector<int> polygon = polygon_of(solid, face);
      for (const Triangle &triangle : triangles_of(polygon))
        surface.push_back(triangle);
      if (polygon.size() == 4)
        bend_diagonal(solid, face, polygon);
    }
    const auto *lowest =
        std::min_element(solid.corners.begin(), solid.corners.begin() + corners_of(solid.shape));
    if (add_cone(*lowest, surface, solid.group)) {
      if (solid.shape == Shape::hexahedron && !is_collapsed(solid))
        bend_long_diagonal(solid, static_cast<int>(lowest - solid.corners.begin()));
      return;
    }
    // A cell that Gmsh repeats for another tag must get the same centre.
    const Point centre = centre_of(solid, mesh_.vertices);
    const auto [apex, is_new] = centres_.try_emplace(centre, mesh_.vertices.size());
    if (is_new)
      mesh_.vertices.push_back(centre);
    if (!add_cone(apex->second, surface, solid.group))
      throw InputError(mesh_.source + ": the cell at " + to_text(centre) +
                       " is flat, twisted or not convex; mesh that place again");
  }

  void bend_long_diagonal(const Element &hexahedron, int corner) {
    Eigen::Vector3d bulge = Eigen::Vector3d::Zero();
    for (const std::vector<int> &edge : edges_of(hexahedron.shape))
      bulge += bulge_of(mesh_.bulges, hexahedron, edge) / 4;
    if (!bulge.isZero(0))
      mesh_.bend(key_of(hexahedron, {corner, corner ^ 6}),
                 as_vector(centre_of(hexahedron, mesh_.vertices)) + bulge);
  }

  RawMesh &mesh_;
  /// How many solids have each quadrilateral.
  std::map<FaceKey, int> sides_;
  std::map<Point, int> centres_;
};

} // namespace

bool needs_cutting(const RawMesh &mesh) {
  std::array<bool, 8> has{};
  bool has_collapsed = false;
  for (const Element &element : mesh.elements) {
    has[static_cast<int>(element.shape)] = true;
    has_collapsed = has_collapsed || (element.shape == Shape::hexahedron && is_collapsed(element));
  }
  const auto holds = [&](Shape shape) { return has[static_cast<int>(shape)]; };
  if (holds(Shape::prism) || holds(Shape::pyramid) || holds(Shape::tetrahedron) ||
      holds(Shape::hexahedron))
    return holds(Shape::prism) || holds(Shape::pyramid) || has_collapsed ||
           (holds(Shape::tetrahedron) && holds(Shape::hexahedron));
  return holds(Shape::quadrilateral) &&
         std::any_of(mesh.elements.begin(), mesh.elements.end(), is_collapsed);
}

RawMesh cut_into_simplices(RawMesh mesh) {
  const Cutter cutter(mesh);
  return mesh;
}

} // namespace resolvent
