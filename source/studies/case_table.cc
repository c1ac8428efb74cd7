#include "studies/case_table.h"

#include "input/text.h"

#include <algorithm>

namespace resolvent {
namespace {

const Row work_columns{"error_bound", "solves", "setups", "seconds"};

/// Lists the names in a group of any record, in the order in which they first come.
Row names_in(const Json &records, const char *group) {
  Row names;
  std::set<std::string> known;
  for (const Json &record : records)
    if (record.contains(group))
      for (const auto &entry : record[group].items())
        if (known.insert(entry.key()).second)
          names.push_back(entry.key());
  return names;
}

void add_cells(const Json &values, const Row &names, Row &line) {
  std::map<std::string, double> numbers;
  for (const auto &[name, value] : values.items())
    if (value.is_number())
      numbers[name] = value;
  for (const std::string &name : names)
    line.push_back(numbers.count(name) > 0 ? to_text(numbers[name]) : "");
}

} // namespace

CaseTable::CaseTable(const std::vector<Case> &cases, const Json &saved) {
  for (const Case &one : cases) {
    const std::string &text = one.settings.setting("Problem/Constants").text;
    const bool is_known = saved.contains(one.name) && saved[one.name].at("definitions") == text;
    records_[one.name] =
        is_known ? saved[one.name] : Json{{"definitions", text}, {"status", "waiting"}};
  }
}

std::vector<Row> CaseTable::lines() const {
  const Row constants = names_in(records_, "constants");
  const Row readings = names_in(records_, "readings");
  Row columns{"case", "status"};
  columns.insert(columns.end(), readings.begin(), readings.end());
  columns.insert(columns.end(), work_columns.begin(), work_columns.end());
  for (Index k = 0; k < count(constants); ++k) {
    const bool is_taken = std::count(columns.begin(), columns.end(), constants[k]) > 0;
    columns.insert(columns.begin() + 2 + k, (is_taken ? "constant " : "") + constants[k]);
  }
  std::vector<Row> all{columns};
  for (const auto &[name, record] : records_.items()) {
    Row &line = all.emplace_back(Row{name, record.at("status").get<std::string>()});
    add_cells(record.value("constants", Json::object()), constants, line);
    add_cells(record.value("readings", Json::object()), readings, line);
    add_cells(record, work_columns, line);
  }
  return all;
}

std::string CaseTable::screen() const {
  constexpr std::size_t most_columns = 10;
  std::vector<Row> all = lines();
  for (Row &line : all) {
    line.resize(std::min(line.size() - work_columns.size(), most_columns));
    for (std::size_t k = 2; k < line.size() && &line != &all.front(); ++k)
      line[k] = line[k].empty() ? "-" : brief(to_number(line[k]).value_or(infinity), 6);
  }
  return aligned(all);
}

Json CaseTable::totals() const {
  Json totals{{"cases", records_.size()},
              {"failed_cases", Json::object()},
              {"solves", 0},
              {"iterations", 0},
              {"setups", 0},
              {"error_bound", nullptr}};
  const Row kinds{"bound", "estimate", "none"};
  const auto weakness = [&](const Json &of) {
    return std::find(kinds.begin(), kinds.end(), of.value("error_kind", "bound"));
  };
  for (const auto &[name, record] : records_.items()) {
    for (const char *count : {"solves", "iterations", "setups"})
      totals[count] = totals[count].get<long>() + record.value(count, 0L);
    if (record.contains("message"))
      totals["failed_cases"][name] = record["message"];
    if (record.at("status") != "success")
      continue;
    for (const char *size : {"dofs", "cells", "error_bound"})
      totals[size] = std::max(totals[size], record.value(size, Json()));
    if (record.contains("error_kind") && weakness(record) >= weakness(totals))
      totals["error_kind"] = record["error_kind"];
  }
  if (totals.value("error_kind", "") == "none")
    totals["error_bound"] = nullptr;
  return totals;
}

} // namespace resolvent
