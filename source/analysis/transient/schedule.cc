#include "analysis/transient/schedule.h"

#include "input/text.h"
#include "integrators/task.h"

namespace resolvent {
namespace {

Times spaced(double start, double interval, double end) {
  Times times;
  for (long k = 0; k == 0 || interval > 0; ++k) {
    // 3 times 0.1 should be 0.3.
    const double time = *to_number(brief(start + static_cast<double>(k) * interval, 15));
    if (time >= end - 1e-9 * std::min(interval, end))
      break;
    times.push_back(time);
  }
  times.push_back(end);
  return times;
}

} // namespace

Schedule::Schedule(const Parameters &parameters) {
  const Parameters::Time &time = parameters.time;
  const Parameters::Output &output = parameters.output;
  Times listed;
  for (const double listed_time : time.output_times)
    listed.push_back(listed_time < (1 - 1e-12) * time.end ? listed_time : time.end);
  outputs =
      merged_times(spaced(time.output_start, time.output_interval, time.end), listed, -1, time.end);
  history = output.history_interval > 0 ? spaced(0, output.history_interval, time.end)
                                        : merged_times({0}, outputs, -1, time.end);
  if (!output.probes.text.empty())
    probes = merged_times(
        spaced(0, output.probe_interval > 0 ? output.probe_interval : time.end / 500, time.end),
        listed, -1, time.end);
}

} // namespace resolvent
