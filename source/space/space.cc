#include "space/space.h"

#include <numeric>

namespace resolvent {

void Grid::add_cell(Shape shape, bool quadratic, const int *nodes) {
  constexpr std::array<std::uint8_t, 6> linear_types{1, 3, 5, 9, 10, 12};
  const bool triangle = shape == Shape::triangle;
  const int length = !quadratic ? corners_of(shape) : triangle ? 6 : 10;
  connectivity.insert(connectivity.end(), nodes, nodes + length);
  offsets.push_back(static_cast<int>(connectivity.size()));
  types.push_back(!quadratic ? linear_types[static_cast<int>(shape)] : triangle ? 22 : 24);
}

std::vector<std::string> columns_of(const std::string &name, int width) {
  std::vector<std::string> columns =
      width <= 3 ? std::vector<std::string>{"_x", "_y", "_z"}
                 : std::vector<std::string>{"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"};
  columns.resize(width);
  for (std::string &column : columns)
    column = width == 1 ? name : column.insert(0, name);
  return columns;
}

void NodalFields::add(const std::string &name, int width, Vector<double> nodal) {
  names.push_back(name);
  widths.push_back(width);
  values.push_back(std::move(nodal));
}

std::vector<std::string> NodalFields::columns() const {
  std::vector<std::string> all;
  for (std::size_t k = 0; k < names.size(); ++k)
    for (const std::string &column : columns_of(names[k], widths[k]))
      all.push_back(column);
  return all;
}

std::vector<NamedMotion> Discretization::rigid_motions() const {
  return {{"", Vector<double>::Ones(nodes().size())}};
}

std::vector<std::uint64_t> Discretization::unknown_keys() {
  std::vector<std::uint64_t> keys(pencil().size());
  std::iota(keys.begin(), keys.end(), communicator().total_before(pencil().size()));
  return keys;
}

} // namespace resolvent
