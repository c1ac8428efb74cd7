#pragma once

#include "analysis/sink.h"
#include "output/checkpoint.h"
#include "output/console.h"
#include "problem/problem.h"

namespace resolvent {

/// What a run and a study share: the folder, the link to an earlier run in it, and the summary.
/// All but the accessors is collective.
class Job {
public:
  /// With `resume`, finds the checkpoint, if there is one, and refuses that of another problem.
  Job(const Problem &problem, Console &console, const std::filesystem::path &folder, bool resume,
      const Stopwatch &since_start);

  const Problem &problem() const { return problem_; }
  const Parameters &parameters() const { return problem_.parameters(); }
  const Communicator &communicator() const { return problem_.communicator(); }
  Console &console() const { return console_; }
  const Folder &folder() const { return folder_; }
  double seconds() const { return since_start_.seconds(); }

  /// This is null unless the job goes on from one.
  const Checkpoint *checkpoint() const { return checkpoint_ ? &*checkpoint_ : nullptr; }
  /// What was given to save() with that checkpoint.
  const Json &saved() const { return saved_; }

  /// Makes way for new results, once the input has proved sound, and writes parameters.prm.
  void begin_writing(long kept_snapshots) const;
  /// Has begin_writing() end with this call.
  void after_beginning(std::function<void()> call) { after_beginning_ = std::move(call); }
  void save(const Json &progress, const std::vector<std::uint64_t> &keys,
            const std::vector<Vector<double>> &fields) const;
  /// This saves the prescribed values too, so that another run can start from it.
  void save(const Json &progress, const Solution &solution) const;
  /// Adds what all summaries have.
  void write_summary(const std::string &status, const Json &results) const;
  /// Prints what the error of those results leaves out, their timings, and the folder.
  void report_end(const Json &results) const;

private:
  const Problem &problem_;
  Console &console_;
  Folder folder_;
  Stopwatch since_start_;
  std::optional<Checkpoint> checkpoint_;
  Json saved_;
  std::function<void()> after_beginning_;
};

/// The settings that a resumed job must share with the earlier one, as a checkpoint has them.
Json problem_of(const Problem &problem);
/// Says "Name was this and is now that" for each setting in which two of those differ.
std::vector<std::string> changes_between(const Json &then, const Json &now);

} // namespace resolvent
