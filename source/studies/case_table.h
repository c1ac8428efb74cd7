#pragma once

#include "analysis/sink.h"
#include "output/csv_file.h"
#include "problem/cases.h"

namespace resolvent {

/// What is known of each case of a study. Its JSON is stored in the study's checkpoint.
class CaseTable {
public:
  /// It keeps those of the `saved` records whose cases still have the same constants.
  CaseTable(const std::vector<Case> &cases, const Json &saved);

  const Json &records() const { return records_; }
  /// The record has the entries of the summary that add up, and the `constants` and `readings` by
  /// name.
  Json &record(const Case &one) { return records_[one.name]; }
  /// This is "waiting", "started", or the status of a summary.
  std::string status(const Case &one) const { return records_.at(one.name).at("status"); }

  /// The first line has the names of the columns, and each other line is a case.
  std::vector<Row> lines() const;
  /// Shows the constants and the first few readings.
  std::string screen() const;
  /// The entries of the study's summary.
  Json totals() const;

private:
  Json records_;
};

} // namespace resolvent
