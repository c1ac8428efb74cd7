#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace resolvent {

/// A matrix with both triangles of a symmetric one. Repeated entries add up.
struct MarketMatrix {
  struct Entry {
    int row;
    int column;
    double value;
  };
  long rows = 0;
  long columns = 0;
  std::vector<Entry> entries;
  std::vector<Entry> imaginary_entries = {};
};

/// Reads all layouts, fields and symmetries of the format. A pattern's entries are 1.
MarketMatrix parse_matrix_market(const std::string &name, std::string_view bytes);

} // namespace resolvent
