#pragma once

#include "mesh/cell_map.h"
#include "mesh/mesh.h"
#include "mesh/subdivision.h"
#include "mesh/triangulation.h"

#include <deal.II/grid/tria_accessor.h>

#include <bitset>

namespace resolvent {

/// What the cells of a refined triangulation inherit from those of the file: their curvature, and
/// the tagged inner faces, lines and points.
template <int dim>
class FileCells {
public:
  using Cell = dealii::CellAccessor<dim>;

  FileCells(const CoarseMesh &mesh, int refinements)
      : features_(mesh.features), map_of_(mesh.cells.size(), -1),
        subdivided_(needs_subdivision(mesh) ? dim * refinements : 0),
        has_simplices_(mesh.has_simplices()) {
    const auto keep = [&](int cell, CellMap map) {
      map_of_[cell] = static_cast<int>(maps_.size());
      maps_.push_back(std::move(map));
    };
    for (int k = 0; k < count(mesh.cells) && !mesh.bulges.empty(); ++k)
      if (CellMap map(mesh.cells[k], mesh.vertices, mesh.bulges); map.is_curved())
        keep(k, std::move(map));
    is_curved_ = !maps_.empty();
    for (const Feature &feature : features_)
      if (map_of_[feature.cell] < 0)
        keep(feature.cell, {mesh.cells[feature.cell], mesh.vertices, mesh.bulges});
  }

  bool is_curved() const { return is_curved_; }
  /// Returns null if the cell is straight.
  const CellMap *curvature_of(const Cell &cell) const {
    const int map = is_curved_ ? map_of_[ancestor_of(cell)] : -1;
    return map >= 0 && maps_[map].is_curved() ? &maps_[map] : nullptr;
  }
  Point bend(const Cell &cell, const dealii::Point<dim> &straight) const {
    const CellMap *map = curvature_of(cell);
    return map != nullptr ? map->bend(to_point(straight)) : to_point(straight);
  }

  /// Adds the parts of the cell, which is this rank's k-th, that are on the boundary or tagged.
  void add_facets(const Cell &cell, Index k, std::vector<Facet> &facets) const {
    for (const unsigned int face : cell.face_indices())
      if (cell.at_boundary(face))
        facets.push_back({k, static_cast<int>(face), corners_of_face(cell, face),
                          static_cast<int>(cell.face(face)->boundary_id()), true});
    if (features_.empty())
      return;
    const int ancestor = ancestor_of(cell);
    for (auto feature = std::partition_point(features_.begin(), features_.end(),
                                             [&](const Feature &f) { return f.cell < ancestor; });
         feature != features_.end() && feature->cell == ancestor; ++feature) {
      const unsigned int corners = corners_on(cell, *feature);
      if (std::bitset<8>(corners).count() != feature->corners.size())
        continue;
      Facet &facet = facets.emplace_back(Facet{k, -1, corners, feature->region, feature->counts});
      for (const unsigned int face : cell.face_indices())
        if (corners_of_face(cell, face) == corners)
          facet.face = static_cast<int>(face);
    }
  }

private:
  /// A mesh that was subdivided before deal.II saw it has the children of a cell in a row.
  int ancestor_of(const Cell &cell) const {
    if (has_simplices_)
      return static_cast<int>(cell.id().get_coarse_cell_id() >> subdivided_);
    // The coarse cell's id would be that of its tree in p4est, which has an order of its own.
    dealii::TriaIterator<Cell> root(cell);
    while (root->level() > 0)
      root = root->parent();
    return root->index();
  }

  static unsigned int corners_of_face(const Cell &cell, unsigned int face) {
    unsigned int corners = 0;
    for (const unsigned int k : cell.vertex_indices())
      for (const unsigned int n : cell.face(face)->vertex_indices())
        corners |= cell.vertex_index(k) == cell.face(face)->vertex_index(n) ? 1U << k : 0;
    return corners;
  }

  unsigned int corners_on(const Cell &cell, const Feature &feature) const {
    // Half of what the weights change by from one vertex to the next.
    const double slack = std::ldexp(0.5, -cell.level() - subdivided_ / dim);
    unsigned int corners = 0;
    for (const unsigned int k : cell.vertex_indices()) {
      const std::array<double, 8> weights =
          maps_[map_of_[feature.cell]].corner_weights(to_point(cell.vertex(k)));
      double share = 0;
      for (const int corner : feature.corners)
        share += weights[corner];
      corners |= share > 1 - slack ? 1U << k : 0;
    }
    return corners;
  }

  std::vector<Feature> features_;
  std::vector<CellMap> maps_;
  /// The index in maps_ for each cell of the file, or -1.
  std::vector<int> map_of_;
  /// The logarithm of the number of coarse cells of the triangulation in one of the file.
  int subdivided_;
  bool has_simplices_;
  bool is_curved_ = false;
};

} // namespace resolvent
