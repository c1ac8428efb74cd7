#pragma once

#include "analysis/analysis.h"

namespace resolvent {

/// Advances the problem to Time/End, from its initial data or from a saved run.
class TransientAnalysis final : public Analysis {
public:
  std::vector<std::string> check(const LoadCase &loads, bool is_final) const override;

private:
  AnalysisResult run(const LoadCase &loads, Sink &sink,
                     const AnalysisOptions &options) const override;
};

} // namespace resolvent
