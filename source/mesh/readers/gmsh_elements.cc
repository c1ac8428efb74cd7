#include "mesh/readers/gmsh_elements.h"

#include "mesh/cell_geometry.h"

namespace resolvent {
namespace {

const CornerLists &gmsh_middles(Shape shape) {
  // clang-format off
  static const std::map<Shape, CornerLists> middles{
      {Shape::tetrahedron, {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}}},
      {Shape::hexahedron,
       {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7},
        {0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}},
      {Shape::prism, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5},
                      {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}},
      {Shape::pyramid, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}, {0, 3, 2, 1}}}};
  // clang-format on
  return dimension_of(shape) == 3 ? middles.at(shape) : middles_of(shape);
}

/// Lagrange's weight of node k, of `order` + 1 equally spaced ones, in the middle.
double weight_in_middle(int k, int order) {
  double weight = 1;
  for (int other = 0; other <= order; ++other)
    weight *= other == k ? 1 : (order / 2.0 - other) / (k - other);
  return weight;
}

} // namespace

const GmshType *gmsh_type(long number) {
  using S = Shape;
  // clang-format off
  static const std::map<long, GmshType> types{
      {15, {S::point, 1, 1}},
      {1, {S::line, 2, 1}}, {8, {S::line, 3, 2}}, {26, {S::line, 4, 3}}, {27, {S::line, 5, 4}},
      {28, {S::line, 6, 5}},
      {2, {S::triangle, 3, 1}}, {9, {S::triangle, 6, 2}}, {20, {S::triangle, 9, 3}},
      {21, {S::triangle, 10, 3}}, {22, {S::triangle, 12, 4}}, {23, {S::triangle, 15, 4}},
      {24, {S::triangle, 15, 5}}, {25, {S::triangle, 21, 5}},
      {3, {S::quadrilateral, 4, 1}}, {16, {S::quadrilateral, 8, 2}}, {10, {S::quadrilateral, 9, 2}},
      {39, {S::quadrilateral, 12, 3}}, {36, {S::quadrilateral, 16, 3}},
      {37, {S::quadrilateral, 25, 4}}, {38, {S::quadrilateral, 36, 5}},
      {4, {S::tetrahedron, 4, 1}}, {11, {S::tetrahedron, 10, 2}}, {29, {S::tetrahedron, 20, 3}},
      {30, {S::tetrahedron, 35, 4}}, {31, {S::tetrahedron, 56, 5}},
      {5, {S::hexahedron, 8, 1}}, {17, {S::hexahedron, 20, 2}}, {12, {S::hexahedron, 27, 2}},
      {92, {S::hexahedron, 64, 3}}, {93, {S::hexahedron, 125, 4}},
      {6, {S::prism, 6, 1}}, {18, {S::prism, 15, 2}}, {13, {S::prism, 18, 2}}, {90, {S::prism, 40, 3}},
      {7, {S::pyramid, 5, 1}}, {19, {S::pyramid, 13, 2}}, {14, {S::pyramid, 14, 2}},
      {118, {S::pyramid, 30, 3}}};
  // clang-format on
  const auto found = types.find(number);
  return found == types.end() ? nullptr : &found->second;
}

void add_gmsh_element(const GmshType &type, const std::vector<int> &nodes, int group,
                      RawMesh &mesh) {
  mesh.add(type.shape, nodes, group,
           type.order == 2 ? gmsh_middles(type.shape) : middles_of(Shape::point));
  if (type.order <= 2)
    return;
  const std::string note = "cells above the second order were reduced to it";
  if (std::find(mesh.notes.begin(), mesh.notes.end(), note) == mesh.notes.end())
    mesh.notes.push_back(note);
  auto inner = nodes.begin() + corners_of(type.shape);
  for (std::size_t e = 0; e < edges_of(type.shape).size(); ++e) {
    const std::vector<int> &edge = gmsh_middles(type.shape)[e];
    Eigen::Vector3d middle = Eigen::Vector3d::Zero();
    for (int k = 0; k <= type.order; ++k) {
      const int vertex = k == 0 ? nodes[edge[0]] : k == type.order ? nodes[edge[1]] : *inner++;
      middle += weight_in_middle(k, type.order) * as_vector(mesh.vertices[vertex]);
    }
    mesh.bend(key_of(mesh.elements.back(), edge), middle);
  }
}

} // namespace resolvent
