#pragma once

#include "mesh/motion.h"

#include <set>

namespace resolvent {

enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron };

constexpr int dimension_of(Shape shape) {
  return std::array<int, 6>{0, 1, 2, 2, 3, 3}[static_cast<int>(shape)];
}
constexpr int corners_of(Shape shape) {
  return std::array<int, 6>{1, 2, 3, 4, 4, 8}[static_cast<int>(shape)];
}
constexpr bool is_simplex(Shape shape) {
  return shape == Shape::triangle || shape == Shape::tetrahedron;
}

/// Corners are in Gmsh's order, which is VTK's too.
struct Element {
  Shape shape;
  std::array<int, 8> corners;
  /// An index into RawMesh::id_sets, or for the cell of a CoarseMesh its region.
  int group;
};

/// A mesh as a file has it: elements of all dimensions, perhaps repeated, inverted or degenerate.
struct RawMesh {
  std::string source;
  std::vector<Point> vertices;
  std::vector<Element> elements;
  std::vector<std::set<int>> id_sets;
  /// By dimension and id.
  std::map<std::pair<int, int>, std::string> names;
  /// Each takes a part of the mesh onto its periodic copy.
  std::vector<Motion> periodic_motions;
  bool straightened = false;
};

} // namespace resolvent
