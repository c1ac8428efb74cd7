#include "space/nodal_fields.h"

namespace resolvent {

std::vector<std::string> columns_of(const std::string &name, int width) {
  std::vector<std::string> columns =
      width <= 3 ? std::vector<std::string>{"_x", "_y", "_z"}
                 : std::vector<std::string>{"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"};
  columns.resize(width);
  for (std::string &column : columns)
    column = width == 1 ? name : column.insert(0, name);
  return columns;
}

Vector<double> with_copies(const Vector<double> &nodal, Index width,
                           const std::vector<std::pair<int, int>> &copies) {
  Vector<double> all(nodal.size() + width * count(copies));
  all.head(nodal.size()) = nodal;
  for (Index k = 0; k < count(copies); ++k)
    all.segment(nodal.size() + width * k, width) = nodal.segment(width * copies[k].first, width);
  return all;
}

void NodalFields::add(const std::string &name, int width, Vector<double> nodal) {
  if (!copies.empty() && !values.empty() &&
      nodal.size() / width < values.front().size() / widths.front())
    nodal = with_copies(nodal, width, copies);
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

} // namespace resolvent
