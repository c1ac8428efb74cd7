#pragma once

// The keys of cells and nodes, as docs/files.md defines them for checkpoints. Children and nodes
// are recognised by where they lie, so the way in which deal.II numbers them does not matter.

#include "base/types.h"
#include "mesh/raw_mesh.h"

#include <cstdint>

namespace resolvent {

/// The key of a numbered part of what `key` names. This is SplitMix64's finaliser.
constexpr std::uint64_t key_of_part(std::uint64_t key, std::uint64_t number) {
  key += 0x9E3779B97F4A7C15U * (number + 1);
  key = (key ^ key >> 30U) * 0xBF58476D1CE4E5B9U;
  key = (key ^ key >> 27U) * 0x94D049BB133111EBU;
  return key ^ key >> 31U;
}

/// For each corner of a cell in the format's order, its number among the cell's vertices.
using CornerOrder = std::array<std::uint8_t, 8>;
using CellVertices = std::array<Point, 8>;

struct CellKey {
  std::uint64_t value = 0;
  CornerOrder corners{0, 1, 2, 3, 4, 5, 6, 7};
};

/// The key of one of the cells that halving all edges of a line, triangle, quadrilateral or
/// hexahedron makes.
CellKey key_of_child(Shape shape, const CellKey &parent, const CellVertices &parent_vertices,
                     const CellVertices &child_vertices);

/// The number that each node of a Lagrange element has in its cell. `weights` has a row for each
/// node, with the values there of the linear basis functions of the cell's vertices.
std::vector<int> node_places(Shape shape, const CornerOrder &corners,
                             const Matrix<double> &weights);

} // namespace resolvent
