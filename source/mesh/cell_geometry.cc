#include "mesh/cell_geometry.h"

#include <cmath>

namespace resolvent {
namespace {

/// For each corner that has a Jacobian of its own: itself and the ends of its edges, right-handed.
const std::vector<std::array<int, 4>> &frames_of(Shape shape) {
  static const std::array<std::vector<std::array<int, 4>>, 6> frames{
      {{},
       {{0, 1}},
       {{0, 1, 2}},
       {{0, 1, 3}, {1, 2, 0}, {2, 3, 1}, {3, 0, 2}},
       {{0, 1, 2, 3}},
       {{0, 1, 3, 4},
        {1, 2, 0, 5},
        {2, 3, 1, 6},
        {3, 0, 2, 7},
        {4, 7, 5, 0},
        {5, 4, 6, 1},
        {6, 5, 7, 2},
        {7, 6, 4, 3}}}};
  return frames[static_cast<int>(shape)];
}

} // namespace

int Extent::longest_axis() const {
  const int axis = length(1) > length(0) ? 1 : 0;
  return length(2) > length(axis) ? 2 : axis;
}

Point centre_of(const Element &cell, const std::vector<Point> &vertices) {
  Point centre{};
  for (int k = 0; k < corners_of(cell.shape); ++k)
    for (int d = 0; d < 3; ++d)
      centre[d] += vertices[cell.corners[k]][d] / corners_of(cell.shape);
  return centre;
}

int orientation_of(const Element &cell, const std::vector<Point> &vertices) {
  bool positive = false;
  bool negative = false;
  for (const std::array<int, 4> &frame : frames_of(cell.shape)) {
    std::array<Point, 3> e{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double lengths = 1;
    for (int k = 0; k < dimension_of(cell.shape); ++k) {
      for (int d = 0; d < 3; ++d)
        e[k][d] = vertices[cell.corners[frame[k + 1]]][d] - vertices[cell.corners[frame[0]]][d];
      lengths *= std::sqrt(e[k][0] * e[k][0] + e[k][1] * e[k][1] + e[k][2] * e[k][2]);
    }
    const double volume = e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) -
                          e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
                          e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
    if (lengths == 0)
      return 0;
    // A straight angle at one corner of a quadrilateral does no harm.
    positive = positive || volume > 1e-12 * lengths;
    negative = negative || volume < -1e-12 * lengths;
  }
  return positive == negative ? 0 : positive ? 1 : -1;
}

const CornerLists &faces_of(Shape shape) {
  static const std::array<CornerLists, 8> faces{
      {{},
       {{0}, {1}},
       {{0, 1}, {1, 2}, {2, 0}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}},
       {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}},
       {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}},
       {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}}};
  return faces[static_cast<int>(shape)];
}

const CornerLists &middles_of(Shape shape) {
  // clang-format off
  static const std::array<CornerLists, 8> middles{
      {{},
       {{0, 1}},
       {{0, 1}, {1, 2}, {2, 0}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}},
       {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
        {0, 3, 7, 4}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 2, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
       {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5},
        {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}, {0, 1, 2, 3}}}};
  // clang-format on
  return middles[static_cast<int>(shape)];
}

const CornerLists &edges_of(Shape shape) {
  static const std::array<CornerLists, 8> edges = [] {
    std::array<CornerLists, 8> all;
    for (std::size_t k = 0; k < all.size(); ++k)
      for (const std::vector<int> &middle : middles_of(static_cast<Shape>(k)))
        if (middle.size() == 2)
          all[k].push_back(middle);
    return all;
  }();
  return edges[static_cast<int>(shape)];
}

void mirror(Element &cell) {
  std::array<int, 8> &corners = cell.corners;
  if (cell.shape == Shape::quadrilateral || cell.shape == Shape::hexahedron) {
    std::swap(corners[1], corners[3]);
    std::swap(corners[5], corners[7]);
  } else {
    std::swap(corners[0], corners[1]);
  }
}

} // namespace resolvent
