#include "expressions/tables.h"

#include "base/failure.h"
#include "expressions/csv_table.h"
#include "expressions/formula_parser.h"
#include "expressions/npy_table.h"
#include "input/checksum.h"
#include "input/text.h"

namespace resolvent {
namespace {

struct Entry {
  std::string name;
  std::string path;
  /// The options keep their square brackets, and may be empty.
  std::string options;
};

Entry entry_of(const std::string &text) {
  const std::size_t colon = std::min(text.find(':'), text.size());
  const std::string rest = trim(text.substr(std::min(colon + 1, text.size())));
  std::size_t open = rest.size();
  for (int depth = 0; !rest.empty() && rest.back() == ']' && open > 0;) {
    --open;
    depth += rest[open] == ']' ? 1 : rest[open] == '[' ? -1 : 0;
    if (depth == 0)
      break;
  }
  const std::string path = trim(rest.substr(0, open));
  const bool quoted = path.size() >= 2 && path.front() == '"' && path.back() == '"';
  return {trim(text.substr(0, colon)), quoted ? path.substr(1, path.size() - 2) : path,
          rest.substr(open)};
}

std::vector<std::string> items_of(const std::string &list) {
  return bracketed_items(list).value_or(std::vector<std::string>());
}

void place_as_given(const Setting &options, GriddedTable &grid) {
  std::vector<std::string> axes = items_of(options.text);
  if (grid.arguments() == 1 && axes.size() == 2)
    axes = {options.text};
  std::vector<Interval> extents;
  for (const std::string &axis : axes)
    if (const std::vector<std::string> ends = items_of(axis);
        ends.size() == 2 && to_number(ends[0]) && to_number(ends[1]) &&
        to_number(ends[0]) != to_number(ends[1]))
      extents.push_back({*to_number(ends[0]), *to_number(ends[1])});
  if (extents.size() != axes.size() || static_cast<int>(extents.size()) != grid.arguments())
    options.fail("give two different numbers for each of the " + std::to_string(grid.arguments()) +
                 " axes of " + in_quotes(grid.name()) + ", as in [[0, 2000], [-500, 0]], not " +
                 in_quotes(options.text));
  grid.place(extents);
}

} // namespace

std::string with_table_paths(const std::string &list,
                             const std::function<std::string(const std::string &)> &absolute) {
  std::vector<std::string> entries;
  for (const std::string &text : split(list, ';')) {
    const auto [name, path, options] = entry_of(text);
    entries.push_back(
        path.empty() ? text : trim(join({name + ":", '"' + absolute(path) + '"', options}, " ")));
  }
  return join(entries, "; ");
}

std::uint32_t read_tables(const Setting &list, const FileReader &read, Constants &constants,
                          std::vector<std::string> &notes) {
  std::uint32_t sum = 0;
  for (const std::string &text : split(list.text, ';')) {
    const auto [name, path, options] = entry_of(text);
    if (path.empty())
      list.fail("expected 'name: file', as in 'load: load.csv; speed: model.npy', found " +
                in_quotes(text));
    if (!is_free_name(name) || is_function(name) || constants.tables.count(name) > 0)
      list.fail(in_quotes(name) + " cannot name a table; use letters, digits and '_', and no name "
                                  "of a variable, a function or another table");
    const std::string bytes = read(list.with_text(path));
    sum = checksum(bytes, checksum(name + options, sum));
    if (is_npy(bytes) || normalized(std::filesystem::path(path).extension().string()) == ".npy") {
      const std::shared_ptr<GriddedTable> grid = parse_npy_table(name, path, bytes);
      if (!options.empty())
        place_as_given(list.with_text(options), *grid);
      constants.tables[name] = grid;
    } else if (items_of(options).size() <= 2) {
      constants.tables[name] = parse_csv_table(name, path, bytes, items_of(options), notes);
    } else {
      list.fail("write '[values]' or '[times, values]' for the columns, not " + in_quotes(options));
    }
  }
  return sum;
}

void place_grids(const Setting &list, const Constants &constants, const Point &lower,
                 const Point &upper, std::vector<std::string> &notes) {
  for (const auto &[name, table] : constants.tables) {
    auto *grid = dynamic_cast<GriddedTable *>(table.get());
    if (grid == nullptr || grid->is_placed())
      continue;
    std::vector<Interval> extents;
    std::vector<std::string> words;
    for (int d = 0; d < 3 && static_cast<int>(extents.size()) < grid->arguments(); ++d)
      if (upper[d] > lower[d]) {
        extents.push_back({lower[d], upper[d]});
        words.push_back(variable_names[d] + (" from " + brief(lower[d], 6)) + " to " +
                        brief(upper[d], 6));
      }
    if (static_cast<int>(extents.size()) < grid->arguments())
      list.fail(in_quotes(name) + " has more axes than the domain; give its extent behind the "
                                  "file, as in [[0, 2000], [-500, 0]]");
    grid->place(extents);
    notes.push_back("the indices of the table " + in_quotes(name) +
                    " were spread over the domain, as " + join(words, ", then ") +
                    "; an extent such as [[0, 2000], [-500, 0]] behind the file sets another");
  }
}

} // namespace resolvent
