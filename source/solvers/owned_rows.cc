#include "solvers/owned_rows.h"

#include "base/huge_pages.h"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>

#include <algorithm>

namespace resolvent {
namespace {

struct Entry {
  int row;
  int column;
  double value;
};

/// What other ranks contribute, ascending in local rows, and with global columns.
std::vector<Entry> trade_rows(const Distribution &rows, const MatrixBlock &block,
                              const std::vector<int> &row_positions) {
  std::vector<int> foreign;
  for (int i = 0; i < count(row_positions); ++i)
    if (row_positions[i] < 0)
      foreign.push_back(block.rows[i]);
  if (!rows.communicator().any(!foreign.empty()))
    return {};
  rows.require_owners(foreign);
  Epetra_FECrsMatrix traded(Copy, rows.epetra(), 0);
  for (int i = 0; i < count(row_positions); ++i)
    for (MatrixView::InnerIterator entry(block.entries, i); entry && row_positions[i] < 0; ++entry)
      traded.InsertGlobalValues(block.rows[i], 1, &entry.value(), &block.columns[entry.col()]);
  traded.GlobalAssemble(false);

  std::vector<Entry> received;
  for (int i = 0; i < rows.size(); ++i) {
    int length = 0;
    double *values = nullptr;
    int *columns = nullptr;
    traded.ExtractGlobalRowView(rows.epetra().GID(i), length, values, columns);
    for (int k = 0; k < length; ++k)
      received.push_back({i, columns[k], values[k]});
  }
  return received;
}

/// Appends a row whose columns may be out of order or repeated.
void append_sorted(std::vector<std::pair<int, double>> &row, OwnedRows &owned, int &end) {
  std::sort(row.begin(), row.end());
  const int begin = end;
  for (const auto &[column, value] : row) {
    if (end > begin && owned.indices[end - 1] == column) {
      owned.values[end - 1] += value;
    } else {
      owned.indices[end] = column;
      owned.values[end++] = value;
    }
  }
}

} // namespace

OwnedRows collect_owned_rows(const Distribution &rows, const Distribution &columns,
                             const MatrixBlock &block) {
  const MatrixView &entries = block.entries;
  const std::vector<int> row_positions = rows.positions_of(block.rows);
  std::vector<Entry> received = trade_rows(rows, block, row_positions);
  std::vector<int> source_of(rows.size(), -1);
  for (int i = 0; i < count(row_positions); ++i)
    if (row_positions[i] >= 0)
      source_of[row_positions[i]] = i;

  // The columns of the block, and then one for each entry received.
  std::vector<int> numbers = block.columns;
  for (Entry &entry : received) {
    numbers.push_back(entry.column);
    entry.column = static_cast<int>(numbers.size() - 1);
  }
  std::vector<int> local = columns.positions_of(numbers);
  OwnedRows owned;
  const bool any_ghost = std::find(local.begin(), local.end(), -1) != local.end();
  for (Index i = 0; any_ghost && i < count(row_positions); ++i)
    for (MatrixView::InnerIterator entry(entries, i); entry && row_positions[i] >= 0; ++entry)
      if (local[entry.col()] < 0)
        owned.ghosts.push_back(numbers[entry.col()]);
  for (const Entry &entry : received)
    if (local[entry.column] < 0)
      owned.ghosts.push_back(numbers[entry.column]);
  std::vector<int> &ghosts = owned.ghosts;
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for (Index j = 0; j < count(local); ++j)
    if (local[j] < 0)
      local[j] = static_cast<int>(
          columns.size() +
          (std::lower_bound(ghosts.begin(), ghosts.end(), numbers[j]) - ghosts.begin()));

  owned.offsets.setZero(count(source_of) + 1);
  owned.indices.resize(entries.nonZeros() + count(received));
  owned.values.resize(owned.indices.size());
  prefer_huge_pages(owned.indices);
  prefer_huge_pages(owned.values);
  std::vector<std::pair<int, double>> row;
  auto next = received.begin();
  int end = 0;
  for (Index i = 0; i < count(source_of); owned.offsets[++i] = end) {
    const int begin = end;
    bool ascending = true;
    if (source_of[i] >= 0)
      for (MatrixView::InnerIterator entry(entries, source_of[i]); entry; ++entry) {
        ascending = ascending && (end == begin || owned.indices[end - 1] < local[entry.col()]);
        owned.indices[end] = local[entry.col()];
        owned.values[end++] = entry.value();
      }
    if (ascending && (next == received.end() || next->row > i))
      continue;
    for (row.clear(); end > begin; --end)
      row.emplace_back(owned.indices[end - 1], owned.values[end - 1]);
    for (; next != received.end() && next->row == i; ++next)
      row.emplace_back(local[next->column], next->value);
    append_sorted(row, owned, end);
  }
  owned.indices.conservativeResize(end);
  owned.values.conservativeResize(end);
  return owned;
}

} // namespace resolvent
