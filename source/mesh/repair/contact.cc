#include "mesh/repair/contact.h"

#include "mesh/cell_geometry.h"
#include "mesh/point_index.h"

#include <Eigen/Geometry>

namespace resolvent {
namespace {

/// Of a face's size. A gap that is meant is wider, and the rounding of a file is less.
constexpr double touching = 1e-4;

/// Whether the point is on the segment or triangle of any of the face's corners. The triangles of a
/// quadrilateral cover it, in whatever order its corners are.
bool lies_on(const Eigen::Vector3d &point, const std::vector<Eigen::Vector3d> &corners,
             double slack) {
  if (corners.size() == 1)
    return (point - corners[0]).norm() <= slack;
  if (corners.size() == 2) {
    const Eigen::Vector3d edge = corners[1] - corners[0];
    const double part = std::clamp(edge.dot(point - corners[0]) / edge.squaredNorm(), 0.0, 1.0);
    return (corners[0] + part * edge - point).norm() <= slack;
  }
  for (std::size_t first = 0; first < corners.size(); ++first) {
    const auto at = [&](std::size_t k) { return corners[(first + k % 3) % corners.size()]; };
    const Eigen::Vector3d normal = (at(1) - at(0)).cross(at(2) - at(0)).normalized();
    bool inside = std::abs(normal.dot(point - at(0))) <= slack;
    for (std::size_t k = 0; k < 3 && inside; ++k)
      inside = normal.cross(at(k + 1) - at(k)).normalized().dot(point - at(k)) >= -slack;
    if (inside)
      return true;
  }
  return false;
}

} // namespace

void note_contact(CoarseMesh &mesh) {
  std::set<int> outer;
  for (const auto &[face, region] : mesh.boundary_faces)
    outer.insert(std::upper_bound(face.begin(), face.end(), -1), face.end());
  const std::vector<int> numbers(outer.begin(), outer.end());
  std::vector<Point> points;
  points.reserve(numbers.size());
  for (const int vertex : numbers)
    points.push_back(mesh.vertices[vertex]);
  const PointIndex index(points);
  const auto &first_cell = mesh.cells.front().corners;
  const double of_points =
      (as_vector(mesh.vertices[first_cell[0]]) - as_vector(mesh.vertices[first_cell[1]])).norm();

  for (const auto &[face, region] : mesh.boundary_faces) {
    std::vector<Eigen::Vector3d> corners;
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();
    for (const int vertex : face)
      if (vertex >= 0)
        centre += corners.emplace_back(as_vector(mesh.vertices[vertex]));
    centre /= static_cast<double>(corners.size());
    double radius = 0;
    double shortest = corners.size() > 1 ? HUGE_VAL : of_points;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      radius = std::max(radius, (corners[k] - centre).norm());
      shortest = k > 0 ? std::min(shortest, (corners[k] - corners[k - 1]).norm()) : shortest;
    }
    const double slack = touching * shortest;
    for (const int near : index.within({centre[0], centre[1], centre[2]}, radius + slack))
      if (std::count(face.begin(), face.end(), numbers[near]) == 0 &&
          lies_on(as_vector(points[near]), corners, slack)) {
        mesh.notes.push_back("cells touch without sharing nodes, as at " +
                             to_text(mesh.placement.value_or(Motion())(points[near]),
                                     mesh.placement ? 3 : mesh.dimension) +
                             ", so nothing passes between them there; unless that is a crack, "
                             "merge the nodes in the mesher (Gmsh: Coherence or BooleanFragments)");
        return;
      }
  }
}

} // namespace resolvent
