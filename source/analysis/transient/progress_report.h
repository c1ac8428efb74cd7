#pragma once

#include "analysis/sink.h"
#include "integrators/task.h"
#include "problem/parameters.h"

namespace resolvent {

/// Tells how far a run is, and early on what would make a long one shorter. Nothing communicates.
class ProgressReport {
public:
  ProgressReport(Sink &sink, const Parameters &parameters) : sink_(sink), all_(parameters) {}

  /// Counts the progress anew, for a method that takes over at this time.
  void start(double time, Method method);
  void foresee(double work, const std::vector<Remedy> &remedies);
  /// The work so far is worth the time `worth`, and the solution is known up to `reached`.
  void update(double worth, double reached, long solves);

private:
  std::string advice() const;

  Sink &sink_;
  const Parameters &all_;
  Method method_ = Method::automatic;
  double start_ = 0;
  Stopwatch since_begin_;
  std::vector<Remedy> remedies_;
  bool has_named_l2_ = false;
  bool has_named_first_step_ = false;
  /// The seconds that the last note has announced.
  double announced_ = 0;
};

} // namespace resolvent
