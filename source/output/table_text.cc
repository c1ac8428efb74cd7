#include "output/table_text.h"

#include "input/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace resolvent {
namespace {

bool is_error(const std::string &column) {
  return column.find("error") != std::string::npos;
}

std::string shortened(const std::string &column, const std::string &cell) {
  const std::optional<double> value = to_number(cell);
  if (!value || (to_integer(cell) && !is_error(column)))
    return cell.empty() ? "-" : cell;
  const bool plain = !is_error(column) && std::abs(*value) < 1e6;
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), *value,
                        plain ? std::chars_format::fixed : std::chars_format::scientific, 2)
              .ptr};
}

std::vector<Row> for_display(Row columns, std::vector<Row> rows) {
  for (Row &row : rows)
    for (std::size_t k = 0; k < columns.size(); ++k)
      row[k] = shortened(columns[k], row[k]);
  for (std::string &column : columns)
    std::replace(column.begin(), column.end(), '_', ' ');
  rows.insert(rows.begin(), columns);
  return rows;
}

} // namespace

std::string screen_table(const Row &columns, const std::vector<Row> &rows) {
  return aligned(for_display(columns, rows));
}

std::string latex_table(const Row &columns, const std::vector<Row> &rows) {
  std::string text = "\\begin{tabular}{" + std::string(columns.size(), 'r') + "}\n\\hline\n";
  bool heading = true;
  for (Row &row : for_display(columns, rows)) {
    for (std::string &cell : row)
      if (const std::size_t e = cell.find('e'); e != std::string::npos && to_number(cell))
        cell = "$" + cell.substr(0, e) + " \\cdot 10^{" +
               std::to_string(std::stoi(cell.substr(e + 1))) + "}$";
    text += join(row, " & ") + (heading ? " \\\\\n\\hline\n" : " \\\\\n");
    heading = false;
  }
  return text + "\\hline\n\\end{tabular}\n";
}

} // namespace resolvent
