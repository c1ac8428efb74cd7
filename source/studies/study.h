#pragma once

#include "output/csv_file.h"
#include "studies/job.h"

namespace resolvent {

/// The levels of the section Study, by degree and then by refinement; the finest is last.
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
  /// On the first rank, with those of an earlier job.
  std::vector<Row> rows(std::size_t table) const;
  /// What the summary says of the last result.
  void describe_last(const Discretization::Size &size, const std::string &method,
                     const Json &error_bound, double initial_norm, double final_norm);
  void count_solves(long solves);
  void finish();

private:
  void open_files();

  const Job &job_;
  std::vector<Table> tables_;
  std::vector<CsvFile> files_;
  std::vector<std::vector<Row>> added_;
  long parts_seen_ = 0;
  long parts_done_ = 0;
  Json summary_;
};

/// Study types krylov and work. Collective.
void run_method_study(const Job &job);
/// Collective.
void run_refinement_study(const Job &job);
/// Collective.
void run_modes_study(const Job &job);
/// Collective.
void run_frequency_study(const Job &job);
/// Refuses the data that such a study would, and returns the notes on it. Collective.
std::vector<std::string> frequency_notes(const Problem &problem, Discretization &space);

} // namespace resolvent
