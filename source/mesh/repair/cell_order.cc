#include "mesh/repair/cell_order.h"

#include "mesh/cell_geometry.h"

#include <algorithm>

namespace resolvent {
namespace {

struct Placed {
  Point centre;
  const Element *cell;
};

/// std::nth_element, which on its own would mispredict every other comparison. A few passes without
/// branches first narrow the stretch down, around medians of three.
template <typename Less>
void split_at(Placed *first, Placed *middle, Placed *last, int axis, const Less &less) {
  for (long before = last - first + 1; last - first > 12 && last - first < before;) {
    before = last - first;
    const double a = first->centre[axis];
    const double b = middle->centre[axis];
    const double c = (last - 1)->centre[axis];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    Placed *boundary = first;
    for (Placed *item = first; item < last; ++item) {
      const bool below = item->centre[axis] < pivot;
      std::swap(*item, *boundary);
      boundary += below ? 1 : 0;
    }
    (boundary <= middle ? first : last) = boundary;
    // Poor pivots must not make this quadratic.
    before -= before / 16;
  }
  std::nth_element(first, middle, last, less);
}

void bisect(Placed *first, Placed *last) {
  if (last - first < 2)
    return;
  Extent extent;
  for (const Placed *item = first; item < last; ++item)
    extent.add(item->centre);
  const int axis = extent.longest_axis();
  Placed *middle = first + (last - first) / 2;
  // Ties are broken by the corners, so that every standard library gives the same order.
  split_at(first, middle, last, axis, [axis](const Placed &a, const Placed &b) {
    return a.centre[axis] != b.centre[axis] ? a.centre[axis] < b.centre[axis]
                                            : a.cell->corners < b.cell->corners;
  });
  bisect(first, middle);
  bisect(middle, last);
}

} // namespace

void order_by_position(const std::vector<Point> &vertices, std::vector<Element> &cells) {
  std::vector<Placed> placed;
  placed.reserve(cells.size());
  for (const Element &cell : cells)
    placed.push_back({centre_of(cell, vertices), &cell});
  bisect(placed.data(), placed.data() + placed.size());
  std::vector<Element> ordered;
  ordered.reserve(cells.size());
  for (const Placed &item : placed)
    ordered.push_back(*item.cell);
  cells.swap(ordered);
}

} // namespace resolvent
