#pragma once

#include "expressions/table.h"

#include <string_view>

namespace resolvent {

/// A series from a text file as spreadsheets and loggers save it. `columns` may name or number that
/// of the values, or that of the arguments and then that of the values. Dates and times of day
/// become seconds since the first row.
std::shared_ptr<RowTable> parse_csv_table(const std::string &name, const std::string &file,
                                          std::string_view bytes,
                                          const std::vector<std::string> &columns,
                                          std::vector<std::string> &notes);

} // namespace resolvent
