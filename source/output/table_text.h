#pragma once

#include "output/csv_file.h"

namespace resolvent {

/// Columns aligned for the screen, with numbers cut to a few digits.
std::string screen_table(const Row &columns, const std::vector<Row> &rows);
/// A tabular environment that needs no package.
std::string latex_table(const Row &columns, const std::vector<Row> &rows);

} // namespace resolvent
