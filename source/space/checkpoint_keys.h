#pragma once

#include "mesh/cell_key.h"
#include "space/reference_element.h"

#include <map>

namespace resolvent {

/// The keys of all cells of a triangulation, and of their nodes. No partition changes them.
template <int dim>
class CheckpointKeys {
public:
  using Cell = dealii::CellAccessor<dim>;

  /// `numbers` has one for each coarse cell, or is empty if the ids of those cells serve.
  CheckpointKeys(const dealii::Triangulation<dim> &triangulation, const std::vector<int> &numbers) {
    for (unsigned int level = 0; level < triangulation.n_levels(); ++level)
      keys_.emplace_back(triangulation.n_raw_cells(level));
    for (const auto &root : triangulation.cell_iterators_on_level(0))
      add(*root, {key_of_part(0, numbers.empty() ? root->id().get_coarse_cell_id()
                                                 : numbers[root->index()])});
  }

  std::uint64_t of_cell(const Cell &cell) const { return keys_[cell.level()][cell.index()].value; }

  /// For each node of the cell's element, its number among the parts of the cell.
  const std::vector<int> &places(const Cell &cell, const ReferenceElement<dim> &element) {
    const CornerOrder &corners = keys_[cell.level()][cell.index()].corners;
    std::vector<int> &known = places_[{&element, corners}];
    if (known.empty())
      known = node_places(shape_of(cell), corners, element.corner_weights());
    return known;
  }

private:
  static Shape shape_of(const Cell &cell) {
    constexpr std::array cubes{Shape::line, Shape::quadrilateral, Shape::hexahedron};
    constexpr Shape simplex = dim == 2 ? Shape::triangle : Shape::tetrahedron;
    return cell.n_vertices() == 1U << dim ? cubes[dim - 1] : simplex;
  }
  void add(const Cell &cell, const CellKey &key) {
    keys_[cell.level()][cell.index()] = key;
    if (!cell.has_children())
      return;
    const CellVertices vertices = vertices_of(cell);
    for (const auto &child : cell.child_iterators())
      add(*child, key_of_child(shape_of(cell), key, vertices, vertices_of(*child)));
  }

  /// The cells are listed by level and index.
  std::vector<std::vector<CellKey>> keys_;
  std::map<std::pair<const ReferenceElement<dim> *, CornerOrder>, std::vector<int>> places_;
};

} // namespace resolvent
