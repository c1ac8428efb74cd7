#include "loads/patch.h"

#include <Eigen/Geometry>

#include <algorithm>
#include <set>

namespace resolvent {
namespace {

struct CubeOrder {
  int dimension;
  std::array<int, 8> nodes;
};

/// Which nodes of a cell of one of VTK's types stand at the corners of a patch.
CubeOrder cube_order(std::uint8_t vtk_type) {
  switch (vtk_type) {
  case 3:
    return {1, {0, 1}};
  case 5:
  case 22:
    return {2, {0, 1, 2, 2}};
  case 9:
    return {2, {0, 1, 3, 2}};
  case 10:
  case 24:
    return {3, {0, 1, 2, 2, 3, 3, 3, 3}};
  case 12:
    return {3, {0, 1, 3, 2, 4, 5, 7, 6}};
  default:
    return {0, {}};
  }
}

CubeOrder face_of(const CubeOrder &cell, int axis, int side) {
  CubeOrder face{cell.dimension - 1, {}};
  for (int corner = 0, next = 0; corner < 1 << cell.dimension; ++corner)
    if ((corner >> axis & 1) == side)
      face.nodes[next++] = cell.nodes[corner];
  return face;
}

} // namespace

Enclosure::Box Patch::bounds() const {
  Enclosure::Box box;
  box.fill({infinity, -infinity});
  for (int corner = 0; corner < 1 << dimension; ++corner)
    for (int d = 0; d < 3; ++d)
      box[d] = {std::min(box[d].low, corners[corner][d]),
                std::max(box[d].high, corners[corner][d])};
  return box;
}

std::array<Patch, 2> Patch::halves(int axis) const {
  std::array<Patch, 2> parts{*this, *this};
  for (int corner = 0; corner < 1 << dimension; ++corner)
    for (int d = 0; d < 3; ++d)
      parts[1 - (corner >> axis & 1)].corners[corner][d] =
          (corners[corner][d] + corners[corner ^ 1 << axis][d]) / 2;
  return parts;
}

double Patch::length(int axis) const {
  const Point &far = corners[1 << axis];
  return std::hypot(far[0] - corners[0][0], far[1] - corners[0][1], far[2] - corners[0][2]);
}

void Patch::integrate(const std::function<void(const Point &, double)> &visit) const {
  const double near = (1 + 1 / std::sqrt(3.0)) / 2;
  const int points = 1 << dimension;
  for (int q = 0; q < points; ++q) {
    Eigen::Vector3d place = Eigen::Vector3d::Zero();
    std::array<Eigen::Vector3d, 3> tangents{place, place, place};
    for (int corner = 0; corner < points; ++corner) {
      const auto factor = [&](int axis) {
        return ((corner ^ q) >> axis & 1) == 0 ? near : 1 - near;
      };
      double weight = 1;
      for (int axis = 0; axis < dimension; ++axis)
        weight *= factor(axis);
      const Eigen::Vector3d term = weight * Eigen::Vector3d(corners[corner].data());
      place += term;
      for (int axis = 0; axis < dimension; ++axis)
        tangents[axis] += ((corner >> axis & 1) == 1 ? 1 : -1) / factor(axis) * term;
    }
    const Eigen::Vector3d normal = tangents[0].cross(tangents[1]);
    const double measure = dimension == 1   ? tangents[0].norm()
                           : dimension == 2 ? normal.norm()
                                            : std::abs(normal.dot(tangents[2]));
    visit({place[0], place[1], place[2]}, measure / points);
  }
}

void for_each_patch(const Grid &grid, const std::vector<bool> &marked, bool faces,
                    const std::function<void(const Patch &)> &visit) {
  const auto is_marked = [&](const CubeOrder &cube) {
    return cube.dimension > 0 &&
           std::all_of(cube.nodes.begin(), cube.nodes.begin() + (1 << cube.dimension),
                       [&](int node) { return marked[node]; });
  };
  const auto visit_cube = [&](const CubeOrder &cube) {
    Patch patch{cube.dimension, {}};
    for (int corner = 0; corner < 1 << cube.dimension; ++corner)
      patch.corners[corner] = grid.points[cube.nodes[corner]];
    visit(patch);
  };
  std::map<std::set<int>, CubeOrder> outer;
  for (std::size_t k = 0; k < grid.types.size(); ++k) {
    CubeOrder cell = cube_order(grid.types[k]);
    for (int &node : cell.nodes)
      node = grid.connectivity[(k == 0 ? 0 : grid.offsets[k - 1]) + node];
    if (!faces && is_marked(cell))
      visit_cube(cell);
    for (int side = 0; faces && side < 2 * cell.dimension; ++side) {
      const CubeOrder face = face_of(cell, side / 2, side % 2);
      if (!is_marked(face))
        continue;
      const std::set<int> key(face.nodes.begin(), face.nodes.begin() + (1 << face.dimension));
      if (count(key) > face.dimension && !outer.emplace(key, face).second)
        outer.erase(key);
    }
  }
  for (const auto &entry : outer)
    visit_cube(entry.second);
}

} // namespace resolvent
