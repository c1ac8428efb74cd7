#pragma once

#include "analysis/duration_text.h"
#include "base/communicator.h"
#include "base/stopwatch.h"

#include <set>
#include <utility>

namespace resolvent {

/// What the user sees. Only the first rank prints, and nothing communicates.
class Console {
public:
  Console(const Communicator &communicator, bool quiet);
  ~Console() { clear_progress(); }
  Console(const Console &) = delete;
  Console &operator=(const Console &) = delete;

  /// While this lives, the console shows what a study needs of one of its many runs: each note
  /// once, and the progress if the run is long.
  class Brief {
  public:
    explicit Brief(Console &console)
        : console_(console), before_(std::exchange(console.brief_, true)) {}
    ~Brief() { console_.brief_ = before_; }
    Brief(const Brief &) = delete;
    Brief &operator=(const Brief &) = delete;

  private:
    Console &console_;
    bool before_;
  };

  void say(const std::string &line);
  /// Goes to standard error, even when quiet.
  void note(const std::string &line);

  void start_progress();
  /// On a terminal, one line that is redrawn; in a log, a new line now and then. The fraction may
  /// fall when more work comes into view. Returns the seconds that are left at this pace, or 0.
  double progress(double fraction, const std::string &detail);

private:
  void clear_progress();
  void show(double fraction, const std::string &line);

  bool prints_;
  bool quiet_;
  bool terminal_;
  bool brief_ = false;
  std::set<std::string> noted_;
  bool progress_shown_ = false;
  Stopwatch watch_;
  double shown_fraction_ = 0;
  double shown_at_ = 0;
  double first_at_ = 0;
};

} // namespace resolvent
