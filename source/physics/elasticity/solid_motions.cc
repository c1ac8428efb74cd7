#include "physics/elasticity/solid_motions.h"

#include "mesh/raw_mesh.h"

#include <Eigen/Geometry>

namespace resolvent {

std::vector<NamedMotion> solid_motions(const Points &nodes, int dimension, const Point &centre) {
  const std::string axes = "xyz";
  std::vector<NamedMotion> motions;
  motions.reserve(dimension == 3 ? 6 : 3);
  for (int axis = 0; axis < dimension; ++axis)
    motions.push_back(
        {axes.substr(axis, 1), Vector<double>::Unit(dimension, axis).replicate(nodes.size(), 1)});
  for (int axis = dimension == 3 ? 0 : 2; axis < 3; ++axis) {
    Vector<double> turn(dimension * nodes.size());
    for (Index k = 0; k < nodes.size(); ++k)
      turn.segment(dimension * k, dimension) =
          Eigen::Vector3d::Unit(axis)
              .cross(as_vector(nodes.locations[k]) - as_vector(centre))
              .head(dimension);
    motions.push_back({"r" + axes.substr(axis, 1), turn});
  }
  return motions;
}

Point centre_of(const Communicator &communicator, const Points &nodes) {
  Point centre{};
  for (int d = 0; d < 3; ++d) {
    double lowest = infinity;
    double highest = -infinity;
    for (const Point &point : nodes.locations) {
      lowest = std::min(lowest, point[d]);
      highest = std::max(highest, point[d]);
    }
    centre[d] = (communicator.min(lowest) + communicator.max(highest)) / 2;
  }
  return centre;
}

} // namespace resolvent
