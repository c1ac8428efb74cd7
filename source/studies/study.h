#pragma once

#include "analysis/analysis.h"
#include "output/csv_file.h"
#include "studies/job.h"

namespace resolvent {

/// Lists the levels of the section Study by degree and then by refinement, so the finest is last.
std::vector<Level> study_levels(const Problem &problem);
/// The constants with each of the study's values of q.
std::vector<Constants> study_constants(const Parameters &parameters);

/// A study's tables. Rows reach the disk as they are finished, and a resumed study skips the parts
/// that were complete. All is collective.
class StudyLog {
public:
  struct Table {
    std::string name;
    Row columns;
  };

  StudyLog(const Job &job, std::vector<Table> tables);

  /// Runs `work` unless an earlier job has finished this part.
  void part(const std::function<void()> &work);
  void add(std::size_t table, const Row &row);
  /// Appends the columns that the table lacks, which are empty in its rows so far.
  void add_columns(std::size_t table, const Row &names);
  const Row &columns(std::size_t table) const { return tables_[table].columns; }
  /// Only the first rank has the rows of an earlier job too.
  std::vector<Row> rows(std::size_t table) const;
  /// Sets what the summary says of the last result.
  void describe_last(const Space::Size &size, const std::string &method, const Json &error_bound,
                     double initial_norm, double final_norm);
  void count_solves(long solves);
  /// Lets the summary have these readings, and counts the set-ups of their level.
  void describe_readings(const std::vector<Reading> &readings, long setups);
  Json finish();

private:
  void open_files();

  const Job &job_;
  std::vector<Table> tables_;
  std::vector<std::unique_ptr<CsvFile>> files_;
  std::vector<std::vector<Row>> added_;
  long parts_seen_ = 0;
  long parts_done_ = 0;
  Json summary_;
};

// Each of these returns the entries of the summary that it has written. Collective.

/// Runs the study types krylov and work.
Json run_method_study(const Job &job);
Json run_refinement_study(const Job &job);
/// Runs whatever Study/Type asks for.
Json run_job(const Job &job);

} // namespace resolvent
