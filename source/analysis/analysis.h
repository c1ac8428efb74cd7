#pragma once

#include "analysis/sink.h"
#include "loads/load_case.h"

namespace resolvent {

/// A number that the user reads, such as the value at a probe, a flux or a frequency.
struct Reading {
  std::string name;
  double value;
  /// The solver's error in the value is about AnalysisResult::error times this.
  double scale;
};

/// Lists the values by their names.
Json to_json(const std::vector<Reading> &readings);

// NOLINTNEXTLINE(bugprone-exception-escape): the destructor of a Json allocates a work list.
struct AnalysisResult {
  /// A failure stands here if there are results all the same. Any other is thrown.
  std::optional<Failure> failure;
  /// The entries of summary.json that docs/files.md describes.
  Json summary;
  /// The relative error of the solver, without that of the mesh. A run with fixed steps has none.
  std::optional<double> error;
  /// The norm that this error refers to.
  double reference_norm = 0;
  /// The |h| of the last solves of a run in time.
  double last_shift = 0;

  /// The final or steady state, or the real and imaginary parts of a short sweep's amplitudes.
  std::vector<Solution> states;
  /// These are there only if AnalysisOptions::wants_readings is set.
  std::vector<Reading> readings;
  /// These lines are for the screen, before and after the timings.
  std::vector<std::string> report;
  std::vector<std::string> closing_lines;
};

/// What a study may ask of an analysis beyond the parameters.
struct AnalysisOptions {
  /// If this is 0, Solver/Tolerance holds.
  double tolerance = 0;
  bool wants_readings = false;
  /// A run in time keeps this |h| of an earlier run if it suits, and with it the factorisation.
  double shift = 0;
};

/// A question that is asked of a system under a load case: its course in time, its steady state,
/// its modes or its response to harmonic loads. All is collective.
class Analysis {
public:
  virtual ~Analysis() = default;

  /// Refuses what solve() would refuse at its start, and returns the notes on the input. Notes on
  /// data that the mesh does not resolve may be left out unless the mesh `is_final`.
  virtual std::vector<std::string> check(const LoadCase &loads, bool is_final) const = 0;

  /// The load case must be one of this system.
  AnalysisResult solve(System &system, const LoadCase &loads, Sink &sink,
                       AnalysisOptions options = {}) const;

private:
  virtual AnalysisResult run(const LoadCase &loads, Sink &sink,
                             const AnalysisOptions &options) const = 0;
};

const Analysis &analysis_for(AnalysisKind kind);

/// What the section Solver says.
Options solver_options(const Problem &problem);

/// What the summary of an analysis without time says of its size, its solves and their times.
Json summary_of_solves(const LoadCase &loads, const std::string &method, const SolverCounts &counts,
                       double setup_seconds);

/// Makes one line on the equation and its discretisation.
std::string describe(const Parameters &parameters, const Space::Size &size, int ranks);

} // namespace resolvent
