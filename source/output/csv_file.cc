#include "output/csv_file.h"

#include "input/input_error.h"
#include "input/text.h"
#include "output/atomic_file.h"

#include <algorithm>
#include <fstream>

namespace resolvent {
namespace {

std::string header_of(const Row &columns) {
  Row cells;
  for (const std::string &column : columns) {
    std::string &cell = cells.emplace_back();
    for (const char c : column)
      cell.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    if (column.find_first_of(",\"") != std::string::npos)
      cell.insert(0, 1, '"').push_back('"');
  }
  return join(cells, ",") + "\n";
}

} // namespace

CsvFile::CsvFile(const Folder &folder, const std::string &name, const Row &columns, long kept_rows)
    : folder_(folder), name_(name), rows_(kept_rows) {
  on_root(folder.communicator(), [&] {
    const std::filesystem::path path = folder / name;
    std::string text = header_of(columns);
    std::ifstream earlier(path);
    std::string line;
    std::getline(earlier, line);
    for (long k = 0; k < kept_rows; ++k) {
      if (!std::getline(earlier, line) || earlier.eof())
        throw InputError(
            path.string() + ": the checkpoint counts on " + std::to_string(kept_rows) +
            " rows, but some are missing; restore the file, or start without --resume");
      kept_.push_back(split(line, ','));
      kept_.back().resize(columns.size());
      const auto cells = static_cast<std::size_t>(std::count(line.begin(), line.end(), ',') + 1);
      text += line + std::string(columns.size() - std::min(cells, columns.size()), ',') + "\n";
    }
    AtomicFile file(path);
    file.write(text);
    // The checkpoint that is there already counts on these rows.
    if (kept_rows > 0)
      file.flush();
    file.commit();
    folder.changed(name);
  });
}

void CsvFile::append(const std::vector<Row> &rows) {
  on_root(folder_.communicator(), [&] {
    std::string text;
    for (const Row &row : rows)
      text += join(row, ",") + "\n";
    append_to_file(folder_ / name_, text);
    folder_.changed(name_);
  });
  rows_ += static_cast<long>(rows.size());
}

} // namespace resolvent
