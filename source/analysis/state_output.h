#pragma once

#include "analysis/analysis.h"
#include "postprocess/error_norms.h"
#include "postprocess/probes.h"
#include "postprocess/quantities.h"

namespace resolvent {

/// What a run in time and a steady run both report of a state: its history, quantities and probes,
/// and its errors against an exact solution. Making it checks those keys. All is collective.
class StateOutput {
public:
  explicit StateOutput(const LoadCase &loads)
      : all_(loads.parameters()), system_(loads.system()), exact_(loads.problem()),
        probes_(all_, system_), quantities_(loads) {}

  const Probes &probes() const { return probes_; }
  /// Lists history.csv, and quantities.csv and probes.csv if they have columns.
  std::vector<ResultTable> tables(long kept_history_rows, long kept_probe_rows) const;

  /// Adds a row to the history and to the quantities. See Fluxes::at for the rate.
  void add_row(Sink &sink, double time, const Solution &solution,
               const Vector<double> *prescribed_rate);

  /// Adds the errors, the names of the materials and the closing lines to a result. If the run
  /// `is_complete`, this adds the quantities of the last row too.
  void describe(const Solution &solution, double time, bool is_complete,
                AnalysisResult &result) const;
  /// Gives the largest value of each field, the probes, and the quantities of the last row.
  std::vector<Reading> readings(const Solution &solution) const;

private:
  std::vector<std::string> probe_lines(const Solution &solution) const;

  const Parameters &all_;
  System &system_;
  ExactSolution exact_;
  Probes probes_;
  Quantities quantities_;
  std::vector<double> last_quantities_;
};

/// Puts a time, or whatever else names a row, before its values.
std::vector<double> row_at(double time, std::vector<double> values);

} // namespace resolvent
