#include "studies/single_run.h"

#include "studies/sinks.h"

namespace resolvent {

std::string status_of(const std::optional<Failure> &failure) {
  return !failure                                 ? "success"
         : failure->status() == Status::cancelled ? "interrupted"
                                                  : to_string(failure->status());
}

AnalysisResult run_analysis(const Job &job, System &system, const AnalysisOptions &options) {
  const LoadCase loads(job.problem(), system);
  FolderSink sink(job);
  AnalysisResult result =
      analysis_for(job.parameters().analysis()).solve(system, loads, sink, options);
  sink.finish_index();
  job.write_summary(status_of(result.failure), result.summary);
  if (result.failure)
    return result;
  for (const std::string &line : result.report)
    job.console().say(line);
  job.report_end(result.summary);
  for (const std::string &line : result.closing_lines)
    job.console().say(line);
  return result;
}

} // namespace resolvent
