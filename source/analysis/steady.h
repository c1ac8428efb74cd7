#pragma once

#include "analysis/analysis.h"

namespace resolvent {

/// Solves the equation without its derivatives in time, with the data at t = 0.
class SteadyAnalysis final : public Analysis {
public:
  std::vector<std::string> check(const LoadCase &loads, bool is_final) const override;

private:
  AnalysisResult run(const LoadCase &loads, Sink &sink,
                     const AnalysisOptions &options) const override;
};

} // namespace resolvent
