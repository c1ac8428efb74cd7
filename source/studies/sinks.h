#pragma once

#include "output/csv_file.h"
#include "output/series.h"
#include "studies/job.h"
#include "studies/signals.h"

namespace resolvent {

/// Passes what an analysis tells on to the console, and stores nothing.
class ConsoleSink : public Sink {
public:
  explicit ConsoleSink(Console &console) : console_(console) {}

  void say(const std::string &line) override { console_.say(line); }
  void note(const std::string &line) override { console_.note(line); }
  void start_progress() override { console_.start_progress(); }
  double progress(double fraction, const std::string &detail) override {
    return console_.progress(fraction, detail);
  }

private:
  Console &console_;
};

/// Stores the results of an analysis in the folder of a job, as docs/files.md describes them.
class FolderSink final : public ConsoleSink {
public:
  explicit FolderSink(const Job &job);

  double seconds() const override { return job_.seconds(); }
  bool stores_results() const override { return true; }
  void open(const Space &space, const std::vector<ResultTable> &tables) override;
  void add_rows(const std::string &table, const std::vector<std::vector<double>> &rows) override;
  void add_snapshot(double time, const NodalFields &fields) override { series().add(time, fields); }
  void add_final_state(double time, const Solution &solution) override;
  void discard_later_snapshots() override {
    job_.folder().discard_unfinished(count(series().snapshots()));
  }

  const SavedRun *saved_run() const override { return saved_ ? &*saved_ : nullptr; }
  void save(const Json &progress, const Solution &solution) override;
  void watch_for_signals() override { signals_.emplace(); }
  Signal take_signal() override { return SignalWatch::take(); }

  /// Brings the index of the snapshots up to date.
  void finish_index();

private:
  Series &series();

  const Job &job_;
  std::optional<SavedRun> saved_;
  std::vector<Snapshot> saved_snapshots_;
  std::optional<Series> series_;
  std::map<std::string, CsvFile> tables_;
  std::optional<SignalWatch> signals_;
};

} // namespace resolvent
