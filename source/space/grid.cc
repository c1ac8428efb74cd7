#include "space/grid.h"

#include <algorithm>

namespace resolvent {

void Grid::add_cell(Shape shape, bool quadratic, const int *nodes) {
  constexpr std::array<std::uint8_t, 6> linear_types{1, 3, 5, 9, 10, 12};
  const bool triangle = shape == Shape::triangle;
  const int length = !quadratic ? corners_of(shape) : triangle ? 6 : 10;
  connectivity.insert(connectivity.end(), nodes, nodes + length);
  offsets.push_back(static_cast<int>(connectivity.size()));
  types.push_back(!quadratic ? linear_types[static_cast<int>(shape)] : triangle ? 22 : 24);
}

void Grid::separate(const std::vector<std::pair<int, int>> &copies) {
  const auto nodes = static_cast<int>(points.size());
  for (const auto &[node, material] : copies)
    points.push_back(Point(points[node]));
  for (std::size_t cell = 0; cell < offsets.size() && !copies.empty(); ++cell)
    for (int k = cell == 0 ? 0 : offsets[cell - 1]; k < offsets[cell]; ++k) {
      const std::pair wanted(connectivity[k], materials[cell]);
      if (const auto found = std::lower_bound(copies.begin(), copies.end(), wanted);
          found != copies.end() && *found == wanted)
        connectivity[k] = nodes + static_cast<int>(found - copies.begin());
    }
}

} // namespace resolvent
