#include "output/csv_file.h"

#include "input/input_error.h"
#include "input/text.h"
#include "output/atomic_file.h"

#include <fstream>

namespace resolvent {

CsvFile::CsvFile(const Folder &folder, const std::string &name, const Row &columns, long kept_rows)
    : communicator_(folder.communicator()), path_(folder / name), rows_(kept_rows) {
  on_root(communicator_, [&] {
    std::string text = join(columns, ",") + "\n";
    std::ifstream earlier(path_);
    std::string line;
    std::getline(earlier, line);
    for (long k = 0; k < kept_rows; ++k) {
      if (!std::getline(earlier, line) || earlier.eof())
        throw InputError(
            path_.string() + ": the checkpoint counts on " + std::to_string(kept_rows) +
            " rows, but some are missing; restore the file, or start without --resume");
      text += line + "\n";
      kept_.push_back(split(line, ','));
      kept_.back().resize(columns.size());
    }
    write_file(path_, text);
  });
}

void CsvFile::append(const std::vector<Row> &rows) {
  on_root(communicator_, [&] {
    std::string text;
    for (const Row &row : rows)
      text += join(row, ",") + "\n";
    append_to_file(path_, text);
  });
  rows_ += static_cast<long>(rows.size());
}

} // namespace resolvent
