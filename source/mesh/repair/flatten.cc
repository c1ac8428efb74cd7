#include "mesh/repair/flatten.h"

#include "base/failure.h"
#include "mesh/cell_geometry.h"

#include <Eigen/Geometry>

namespace resolvent {
namespace {

/// Parts of the mesh's size: what is taken for flat without a word, and what a file with six digits
/// makes of a plane.
constexpr double unnoticed = 1e-8;
constexpr double of_six_digits = 1e-5;

/// The distance between the planes or lines that hold the mesh, over its size.
double thickness(const CoarseMesh &mesh, const Motion &turn) {
  Extent extent;
  for (const Point &vertex : mesh.vertices)
    extent.add(turn(vertex));
  double largest = 0;
  for (int d = mesh.dimension; d < 3; ++d) {
    largest = std::max(largest, extent.length(d));
    for (const auto &[key, bulge] : mesh.bulges)
      largest = std::max(largest, std::abs(turn.rotation.row(d).dot(bulge)));
  }
  return largest / extent.length(extent.longest_axis());
}

/// The direction, normal to `known`, of the vertex that is furthest from the first.
Eigen::Vector3d widest_direction(const CoarseMesh &mesh, const Eigen::Vector3d &known) {
  Eigen::Vector3d widest = Eigen::Vector3d::Zero();
  for (const Point &vertex : mesh.vertices) {
    Eigen::Vector3d arm = as_vector(vertex) - as_vector(mesh.vertices.front());
    arm -= known * known.dot(arm);
    widest = arm.norm() > widest.norm() ? arm : widest;
  }
  return widest.normalized();
}

/// The first axis of the file that is not near `normal`, made normal to it.
Eigen::Vector3d axis_across(const Eigen::Vector3d &normal) {
  const int axis = std::abs(normal[0]) < 0.9 ? 0 : 1;
  return (Eigen::Vector3d::Unit(axis) - normal * normal[axis]).normalized();
}

Eigen::Vector3d mostly_positive(const Eigen::Vector3d &direction) {
  return direction.maxCoeff() < -direction.minCoeff() ? (-direction).eval() : direction;
}

Motion find_placement(const CoarseMesh &mesh) {
  const Eigen::Vector3d longest = widest_direction(mesh, Eigen::Vector3d::Zero());
  const Eigen::Vector3d normal = longest.cross(widest_direction(mesh, longest));
  const Eigen::Vector3d first =
      mesh.dimension == 1 ? mostly_positive(longest) : axis_across(normal);
  const Eigen::Vector3d second =
      mesh.dimension == 1 ? axis_across(first) : mostly_positive(normal.cross(first));
  Motion placement;
  placement.rotation << first, second, first.cross(second);
  for (int d = mesh.dimension; d < 3; ++d)
    placement.shift +=
        placement.rotation.col(d) * placement.rotation.col(d).dot(as_vector(mesh.vertices.front()));
  return placement;
}

} // namespace

void flatten(CoarseMesh &mesh) {
  if (mesh.dimension == 3)
    return;
  Motion turn;
  double deviation = thickness(mesh, turn);
  if (deviation > of_six_digits) {
    const Motion placement = *(mesh.placement = find_placement(mesh));
    turn = placement.inverse();
    deviation = placement.rotation.isUnitary(1e-6) ? thickness(mesh, turn) : 1;
    for (Motion &motion : mesh.periodic_motions)
      motion = {turn.rotation * motion.rotation * placement.rotation,
                as_vector(turn(motion(placement({}))))};
  }
  if (deviation > of_six_digits)
    mesh.refuse(
        std::string(mesh.dimension == 1 ? "it has only lines, and they form a curve"
                                        : "it has only surfaces, and they form a surface") +
        " in space, on which Resolvent does not compute; if you meant what it encloses, mesh the " +
        (mesh.dimension == 1 ? "surface" : "volume") + ", and in Gmsh add it to a physical group");
  if (deviation > unnoticed)
    mesh.notes.push_back("the mesh is flat to " + brief(deviation, 1) +
                         " of its size, and was made exactly so");
  for (Point &vertex : mesh.vertices) {
    vertex = turn(vertex);
    std::fill(vertex.begin() + mesh.dimension, vertex.end(), 0);
  }
  for (auto &[key, bulge] : mesh.bulges) {
    bulge = turn.rotation * bulge;
    bulge[2] = 0;
  }
  if (mesh.dimension == 1)
    mesh.bulges.clear();
}

} // namespace resolvent
