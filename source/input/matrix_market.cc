#include "input/matrix_market.h"

#include "input/scanner.h"
#include "input/text.h"

#include <limits>
#include <map>

namespace resolvent {
namespace {

struct Banner {
  bool coordinate;
  /// The factor of the mirrored entry: 0 for a general matrix.
  double mirror;
  bool is_hermitian;
  /// How many numbers an entry has.
  int numbers;
};

Banner read_banner(Scanner &in) {
  const auto next = [&] { return normalized(in.word("the Matrix Market banner")); };
  if (next() != "%%matrixmarket" || next() != "matrix")
    in.fail("not a Matrix Market file: it must begin with '%%MatrixMarket matrix'");
  const std::string layout = next();
  if (layout != "coordinate" && layout != "array")
    in.fail("the layout must be 'coordinate' or 'array', not " + in_quotes(layout));
  const std::string field = next();
  if (field != "real" && field != "integer" && field != "double" && field != "complex" &&
      (field != "pattern" || layout == "array"))
    in.fail(
        "the entries must be 'real', 'integer', 'complex' or, with coordinates, 'pattern', not " +
        in_quotes(field));
  const std::string symmetry = next();
  const std::map<std::string, double> mirrors{
      {"general", 0}, {"symmetric", 1}, {"hermitian", 1}, {"skew-symmetric", -1}};
  if (mirrors.count(symmetry) == 0)
    in.fail("the symmetry must be 'general', 'symmetric', 'hermitian' or 'skew-symmetric', not " +
            in_quotes(symmetry));
  return {layout == "coordinate", mirrors.at(symmetry), symmetry == "hermitian",
          field == "complex"   ? 2
          : field == "pattern" ? 0
                               : 1};
}

void skip_comments(Scanner &in) {
  while (in.peek() == '%')
    in.line();
}

void add_entry(long row, long column, double value, double mirror,
               std::vector<MarketMatrix::Entry> &entries) {
  if (value == 0)
    return;
  entries.push_back({static_cast<int>(row), static_cast<int>(column), value});
  if (mirror != 0 && row != column)
    entries.push_back({static_cast<int>(column), static_cast<int>(row), mirror * value});
}

void read_entry(Scanner &in, long row, long column, const Banner &banner, MarketMatrix &matrix) {
  add_entry(row, column, banner.numbers == 0 ? 1 : in.number("a finite number"), banner.mirror,
            matrix.entries);
  if (banner.numbers == 2 && in.at_line_end())
    in.fail("a complex entry needs its real and its imaginary part on one line");
  if (banner.numbers == 2)
    add_entry(row, column, in.number("a finite number"), banner.is_hermitian ? -1 : banner.mirror,
              matrix.imaginary_entries);
}

void read_coordinates(Scanner &in, const Banner &banner, MarketMatrix &matrix) {
  const double mirror = banner.mirror;
  const long entries =
      in.checked_count(in.integer("the number of entries"), "entries", banner.numbers == 0 ? 4 : 5);
  bool lower = false;
  bool upper = false;
  for (long k = 0; k < entries; ++k) {
    skip_comments(in);
    const long row = in.integer("a row number");
    const long column = in.integer("a column number");
    if (row < 1 || row > matrix.rows || column < 1 || column > matrix.columns)
      in.fail("the entry (" + std::to_string(row) + ", " + std::to_string(column) +
              ") is outside the matrix; rows and columns count from 1");
    lower = lower || row > column;
    upper = upper || row < column;
    if (mirror != 0 && lower && upper)
      in.fail("a symmetric file holds one triangle, but this has both; call it 'general'");
    read_entry(in, row - 1, column - 1, banner, matrix);
    if (!in.at_line_end())
      in.fail(
          "a line must hold one row number, one column number and one value of the banner's kind");
  }
}

void read_array(Scanner &in, const Banner &banner, MarketMatrix &matrix) {
  const double mirror = banner.mirror;
  in.checked_count(mirror == 0 ? matrix.rows * matrix.columns : matrix.rows * (matrix.rows - 1) / 2,
                   "entries", 2);
  for (long column = 0; column < matrix.columns; ++column)
    for (long row = mirror == 0 ? 0 : mirror > 0 ? column : column + 1; row < matrix.rows; ++row) {
      skip_comments(in);
      read_entry(in, row, column, banner, matrix);
    }
}

} // namespace

MarketMatrix parse_matrix_market(const std::string &name, std::string_view bytes) {
  const std::string text = decode_text(bytes);
  Scanner in(name, text);
  const Banner banner = read_banner(in);
  skip_comments(in);
  MarketMatrix matrix;
  matrix.rows = in.integer("the number of rows");
  matrix.columns = in.integer("the number of columns");
  constexpr long most = std::numeric_limits<int>::max();
  if (matrix.rows < 1 || matrix.columns < 1 || matrix.rows > most || matrix.columns > most)
    in.fail("the header claims " + std::to_string(matrix.rows) + " x " +
            std::to_string(matrix.columns) + "; each size must be from 1 to " +
            std::to_string(most));
  if (banner.mirror != 0 && matrix.rows != matrix.columns)
    in.fail("a symmetric matrix must be square");
  if (banner.coordinate)
    read_coordinates(in, banner, matrix);
  else
    read_array(in, banner, matrix);
  skip_comments(in);
  if (!in.at_end())
    in.fail("the file has more entries than its header says; correct the header");
  return matrix;
}

} // namespace resolvent
