#pragma once

#include "expressions/motion.h"

#include <set>

namespace resolvent {

/// The last two are only in a RawMesh.
enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

constexpr int dimension_of(Shape shape) {
  return std::array<int, 8>{0, 1, 2, 2, 3, 3, 3, 3}[static_cast<int>(shape)];
}
constexpr int corners_of(Shape shape) {
  return std::array<int, 8>{1, 2, 3, 4, 4, 8, 6, 5}[static_cast<int>(shape)];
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

/// Edges or faces of a shape, each by the places of its corners.
using CornerLists = std::vector<std::vector<int>>;
/// The vertices of a point, an edge or a face, ascending and padded with -1 in front.
using FaceKey = std::array<int, 4>;
FaceKey key_of(const Element &element, const std::vector<int> &places);

/// For each curved edge or quadrilateral, how far its middle node is from the mean of its corners.
using Bulges = std::map<FaceKey, Eigen::Vector3d>;

/// Stands for the dimension in the name of a set of nodes.
constexpr int of_node_set = -1;

/// A mesh as a file has it: elements of all dimensions, perhaps repeated, inverted or degenerate.
/// A negative id belongs to a name that has no number.
struct RawMesh {
  std::string source;
  std::vector<Point> vertices;
  std::vector<Element> elements;
  Bulges bulges;
  std::vector<std::set<int>> id_sets;
  /// The vertices of each, by its id.
  std::map<int, std::vector<int>> node_sets;
  /// The names are listed by dimension and id.
  std::map<std::pair<int, int>, std::string> names;
  /// Names in the file that a problem cannot use, each with the rest of a sentence on why.
  std::map<std::string, std::string> unusable_names;
  /// Each takes a part of the mesh onto its periodic copy.
  std::vector<Motion> periodic_motions;
  bool is_axisymmetric = false;
  bool is_plane_stress = false;
  std::vector<std::string> notes;

  /// The index in id_sets, to which the ids are added if they are new.
  int group_of(const std::set<int> &ids);
  /// `nodes` are the corners, and then perhaps the middles of the edges and faces in `middles`.
  void add(Shape shape, const std::vector<int> &nodes, int group, const CornerLists &middles);
  /// Passes over a middle that is off by rounding only.
  void bend(const FaceKey &key, const Eigen::Vector3d &middle);

private:
  std::map<std::set<int>, int> groups_;
};

inline Eigen::Vector3d as_vector(const Point &point) {
  return Eigen::Vector3d::Map(point.data());
}
/// Any larger coordinate is taken for damage.
inline bool is_plausible(const Point &point) {
  return as_vector(point).lpNorm<1>() < 1e30;
}

} // namespace resolvent
