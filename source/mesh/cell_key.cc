#include "mesh/cell_key.h"

#include <algorithm>
#include <cmath>

namespace resolvent {
namespace {

constexpr int first_child_number = 1000;
constexpr int middle_triangle = 3;

/// A bit for each corner of the parent whose mean is this corner of this child.
unsigned int parents_of_corner(Shape shape, int child, int corner) {
  if (shape == Shape::triangle)
    return 1U << corner | 1U << (child == middle_triangle ? (corner + 1) % 3 : child);
  unsigned int parents = 0;
  for (int k = 0; k < corners_of(shape); ++k)
    if (((k ^ child) & ~(corner ^ child)) == 0)
      parents |= 1U << k;
  return parents;
}

/// The corners, edges, faces and the inside of a cell in the order of their nodes, each with a bit
/// for each of its corners. A shape of lower dimension has those that fit.
const std::vector<int> &entities_of(Shape shape) {
  static const std::vector<int> of_simplex{0x1, 0x2, 0x4, 0x8, 0x3, 0x6, 0x5, 0x9, 0xA, 0xC};
  static const std::vector<int> of_cube{0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x05,
                                        0x0A, 0x03, 0x0C, 0x50, 0xA0, 0x30, 0xC0, 0x11, 0x22,
                                        0x44, 0x88, 0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0, 0xFF};
  return is_simplex(shape) ? of_simplex : of_cube;
}

} // namespace

CellKey key_of_child(Shape shape, const CellKey &parent, const CellVertices &parent_vertices,
                     const CellVertices &child_vertices) {
  const int corners = corners_of(shape);
  const auto first = child_vertices.begin();
  const auto last = first + corners;
  // A child has the number of the corner that it keeps, and the middle triangle keeps none.
  int number = 0;
  while (number < corners &&
         std::find(first, last, parent_vertices[parent.corners[number]]) == last)
    ++number;
  CellKey child{key_of_part(parent.value, first_child_number + number)};
  for (int corner = 0; corner < corners; ++corner) {
    const unsigned int parents = parents_of_corner(shape, number, corner);
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    double terms = 0;
    for (int k = 0; k < corners; ++k)
      if ((parents >> k & 1U) != 0) {
        mean += as_vector(parent_vertices[parent.corners[k]]);
        ++terms;
      }
    mean /= terms;
    const auto is_nearer = [&](const Point &a, const Point &b) {
      return (as_vector(a) - mean).squaredNorm() < (as_vector(b) - mean).squaredNorm();
    };
    child.corners[corner] = std::min_element(first, last, is_nearer) - first;
  }
  return child;
}

std::vector<int> node_places(Shape shape, const CornerOrder &corners,
                             const Matrix<double> &weights) {
  constexpr double resolution = 1e-9;
  const std::vector<int> &entities = entities_of(shape);
  std::vector<std::array<long, 4>> ranks;
  for (Index node = 0; node < weights.rows(); ++node) {
    int entity = 0;
    Point position{};
    for (int k = 0; k < corners_of(shape); ++k) {
      entity |= weights(node, corners[k]) > resolution ? 1 << k : 0;
      for (int axis = 0; axis < 3; ++axis)
        position[axis] += (k >> axis & 1) * weights(node, corners[k]);
    }
    const auto along = [&](int axis) { return std::lround(position[axis] * 1e4); };
    const long rank = std::find(entities.begin(), entities.end(), entity) - entities.begin();
    // Nodes count along x, then y, then z, but on the two faces across y along z first.
    if (entity == 0x33 || entity == 0xCC)
      ranks.push_back({rank, along(0), along(2)});
    else
      ranks.push_back({rank, along(2), along(1), along(0)});
  }
  std::vector<int> places;
  places.reserve(ranks.size());
  for (const std::array<long, 4> &rank : ranks)
    places.push_back(static_cast<int>(std::count_if(
        ranks.begin(), ranks.end(), [&](const auto &other) { return other < rank; })));
  return places;
}

} // namespace resolvent
