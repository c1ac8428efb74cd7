#pragma once

#include "analysis/analysis.h"

namespace resolvent {

/// Finds the response to harmonic data at each of Study/Frequencies.
class FrequencyAnalysis final : public Analysis {
public:
  std::vector<std::string> check(const LoadCase &loads, bool is_final) const override;

private:
  AnalysisResult run(const LoadCase &loads, Sink &sink,
                     const AnalysisOptions &options) const override;
};

} // namespace resolvent
