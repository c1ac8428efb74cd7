#pragma once

#include "output/folder.h"

namespace resolvent {

/// Cells are numbers and the program's own words. Only the names of columns get quotes.
using Row = std::vector<std::string>;

/// A table that grows on disk by whole rows. All is collective.
class CsvFile {
public:
  /// Keeps the first `kept_rows` rows of a file that is there, and starts anew if that is 0.
  /// They get empty cells for columns that are new.
  CsvFile(const Folder &folder, const std::string &name, const Row &columns, long kept_rows);

  /// On the first rank, the rows that were kept.
  const std::vector<Row> &kept() const { return kept_; }
  long rows() const { return rows_; }
  void append(const std::vector<Row> &rows);

private:
  const Folder &folder_;
  std::string name_;
  std::vector<Row> kept_;
  long rows_;
};

} // namespace resolvent
