#pragma once

#include "mesh/file_cells.h"
#include "mesh/unit_cell.h"

#include <deal.II/boost_adaptors/bounding_box.h>
#include <deal.II/numerics/rtree.h>

namespace resolvent {

/// Finds the cells that hold a point, through an R-tree. Neighbours are close in the order of the
/// cells, so a leaf of the tree is a short run of them, which makes it cheap to build.
template <int dim>
class PointLocator {
public:
  using Cells = std::vector<typename dealii::Triangulation<dim>::cell_iterator>;

  PointLocator(const Cells &cells, const FileCells<dim> &file_cells)
      : cells_(cells), file_cells_(file_cells) {
    std::vector<Leaf> leaves;
    for (Index k = 0; k < count(cells); ++k) {
      dealii::BoundingBox<dim> box = cells[k]->bounding_box();
      const CellMap *map = file_cells.curvature_of(*cells[k]);
      const auto &[lower, upper] = box.get_boundary_points();
      box.extend(box_slack * slack_of_parabola * lower.distance(upper) +
                 (map != nullptr ? map->largest_bulge() : 0));
      if (k % run == 0)
        leaves.emplace_back(box, k);
      leaves.back().first.merge_with(box);
    }
    tree_ = dealii::pack_rtree(leaves);
  }

  std::vector<Mesh::Place> find(const Point &point, bool all) const {
    const std::vector<Mesh::Place> inside = search(point, slack_of_rounding, all);
    return !inside.empty() || !file_cells_.is_curved() ? inside
                                                       : search(point, slack_of_parabola, all);
  }

private:
  /// The box around a run of cells, and the first of them.
  using Leaf = std::pair<dealii::BoundingBox<dim>, Index>;
  static constexpr Index run = 16;
  /// A point may be outside by these parts of a cell. The parabola of a curved edge misses the
  /// circle that it stands for, on which users put their probes.
  static constexpr double slack_of_rounding = 1e-7;
  static constexpr double slack_of_parabola = 1e-3;
  /// A box has so many times the slack of its cell.
  static constexpr double box_slack = 10;

  std::vector<Mesh::Place> search(const Point &point, double slack, bool all) const {
    std::vector<Leaf> leaves;
    tree_.query(boost::geometry::index::intersects(to_deal_ii<dim>(point)),
                std::back_inserter(leaves));
    // The cell that comes first must not depend on how the tree was packed.
    std::sort(leaves.begin(), leaves.end(),
              [](const Leaf &a, const Leaf &b) { return a.second < b.second; });
    std::vector<Mesh::Place> places;
    for (const auto &[box, first] : leaves)
      for (Index k = first; k < std::min(first + run, count(cells_)); ++k)
        if (const std::optional<Point> unit = in_cell(*cells_[k], point, slack)) {
          places.push_back({k, *unit});
          if (!all)
            return places;
        }
    return places;
  }

  std::optional<Point> in_cell(const dealii::CellAccessor<dim> &cell, const Point &point,
                               double slack) const {
    const CellMap *map = file_cells_.curvature_of(cell);
    const std::optional<Point> straight = map != nullptr ? map->straighten(point) : point;
    if (!straight ||
        !cell.bounding_box().point_inside(to_deal_ii<dim>(*straight), box_slack * slack))
      return std::nullopt;
    const UnitCell shape(dim, cell.n_vertices());
    const std::optional<Point> unit = shape.coordinates_of(vertices_of(cell).data(), *straight);
    return unit && shape.contains(*unit, slack) ? unit : std::nullopt;
  }

  const Cells &cells_;
  const FileCells<dim> &file_cells_;
  dealii::RTree<Leaf> tree_;
};

} // namespace resolvent
