#pragma once

#include "expressions/table.h"

#include <string_view>

namespace resolvent {

bool is_npy(std::string_view bytes);
/// An array of one to three axes, as numpy.save writes it, of any real type, order and byte order.
std::shared_ptr<GriddedTable> parse_npy_table(const std::string &name, const std::string &file,
                                              std::string_view bytes);

} // namespace resolvent
