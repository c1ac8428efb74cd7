#include "space/grid.h"

namespace resolvent {

void Grid::add_cell(Shape shape, bool quadratic, const int *nodes) {
  constexpr std::array<std::uint8_t, 6> linear_types{1, 3, 5, 9, 10, 12};
  const bool triangle = shape == Shape::triangle;
  const int length = !quadratic ? corners_of(shape) : triangle ? 6 : 10;
  connectivity.insert(connectivity.end(), nodes, nodes + length);
  offsets.push_back(static_cast<int>(connectivity.size()));
  types.push_back(!quadratic ? linear_types[static_cast<int>(shape)] : triangle ? 22 : 24);
}

} // namespace resolvent
