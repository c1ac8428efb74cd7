#pragma once

#include "mesh/file_cells.h"

namespace resolvent {

/// Finds the cell that holds a point. Neighbours are close in the order, so runs of cells have
/// small boxes.
template <int dim>
class PointLocator {
public:
  using Cells = std::vector<typename dealii::Triangulation<dim>::cell_iterator>;
  struct Place {
    Index cell;
    dealii::Point<dim> unit;
  };

  PointLocator(Cells cells, const std::vector<ReferenceElement<dim>> &elements,
               const NodeLayout &layout, const FileCells<dim> &file_cells)
      : cells_(std::move(cells)), elements_(elements), layout_(layout), file_cells_(file_cells) {
    for (Index k = 0; k < count(cells_); ++k) {
      dealii::BoundingBox<dim> box = cells_[k]->bounding_box();
      if (const CellMap *map = file_cells.curvature_of(*cells_[k]))
        box.extend(map->largest_bulge());
      if (k % run == 0)
        boxes_.push_back(box);
      boxes_.back().merge_with(box);
    }
  }

  /// The first cell that holds it, if any does, or `all` of them.
  std::vector<Place> find(const Point &point, bool all) const {
    // Parts of a cell. A parabola misses the circle that it stands for, on which users put probes.
    constexpr double of_rounding = 1e-7;
    constexpr double of_parabola = 1e-3;
    const std::vector<Place> inside = search(point, of_rounding, all);
    return !inside.empty() || !file_cells_.is_curved() ? inside : search(point, of_parabola, all);
  }

private:
  static constexpr Index run = 256;

  std::vector<Place> search(const Point &point, double slack, bool all) const {
    std::vector<Place> places;
    for (Index first = 0; first < count(cells_); first += run)
      if (boxes_[first / run].point_inside(to_deal_ii<dim>(point), 10 * slack))
        for (Index k = first; k < std::min(first + run, count(cells_)); ++k)
          if (const std::optional<dealii::Point<dim>> unit = in_cell(k, point, slack)) {
            places.push_back({k, *unit});
            if (!all)
              return places;
          }
    return places;
  }

  std::optional<dealii::Point<dim>> in_cell(Index k, const Point &point, double slack) const {
    const CellMap *map = file_cells_.curvature_of(*cells_[k]);
    const std::optional<Point> straight = map != nullptr ? map->straighten(point) : point;
    if (!straight ||
        !cells_[k]->bounding_box().point_inside(to_deal_ii<dim>(*straight), 10 * slack))
      return std::nullopt;
    const ReferenceElement<dim> &element = elements_[layout_.cell_kinds[k]];
    std::array<Point, 8> corners{};
    for (const unsigned int i : cells_[k]->vertex_indices())
      corners[i] = to_point(cells_[k]->vertex(i));
    const dealii::Point<dim> unit = element.to_unit(corners.data(), *straight);
    return element.contains(unit, slack) ? std::optional(unit) : std::nullopt;
  }

  Cells cells_;
  const std::vector<ReferenceElement<dim>> &elements_;
  const NodeLayout &layout_;
  const FileCells<dim> &file_cells_;
  std::vector<dealii::BoundingBox<dim>> boxes_;
};

} // namespace resolvent
