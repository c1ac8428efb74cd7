#include "mesh/raw_mesh.h"

#include <algorithm>

namespace resolvent {

FaceKey key_of(const Element &element, const std::vector<int> &places) {
  FaceKey key{-1, -1, -1, -1};
  for (std::size_t k = 0; k < places.size(); ++k)
    key[k] = element.corners[places[k]];
  std::sort(key.begin(), key.end());
  return key;
}

int RawMesh::group_of(const std::set<int> &ids) {
  const auto [entry, added] = groups_.try_emplace(ids, id_sets.size());
  if (added)
    id_sets.push_back(ids);
  return entry->second;
}

void RawMesh::add(Shape shape, const std::vector<int> &nodes, int group,
                  const CornerLists &middles) {
  Element &element = elements.emplace_back(Element{shape, {}, group});
  const std::size_t corners = corners_of(shape);
  std::copy_n(nodes.begin(), corners, element.corners.begin());
  for (std::size_t k = 0; k < middles.size() && corners + k < nodes.size(); ++k)
    bend(key_of(element, middles[k]), as_vector(vertices[nodes[corners + k]]));
}

void RawMesh::bend(const FaceKey &key, const Eigen::Vector3d &middle) {
  // Gmsh places the middle of a straight edge to about 1e-12 of the whole curve.
  constexpr double straight = 1e-9;
  const auto corners = static_cast<double>(4 - std::count(key.begin(), key.end(), -1));
  Eigen::Vector3d bulge = Eigen::Vector3d::Zero();
  for (const int vertex : key)
    if (vertex >= 0)
      bulge += (middle - as_vector(vertices[vertex])) / corners;
  if (bulge.norm() > straight * (as_vector(vertices[key[2]]) - as_vector(vertices[key[3]])).norm())
    bulges[key] = bulge;
}

} // namespace resolvent
