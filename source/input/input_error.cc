#include "input/input_error.h"

namespace resolvent {

void collectively(const Communicator &communicator, const std::function<void()> &work) {
  // The first character tells the kind of error.
  std::string report;
  try {
    work();
  } catch (const InputError &error) {
    report = std::string("i") + error.what();
  } catch (const WriteError &error) {
    report = std::string("w") + error.what();
  }
  const int failed = communicator.first(!report.empty());
  if (failed < 0)
    return;
  communicator.broadcast(report, failed);
  if (report.front() == 'i')
    throw InputError(report.substr(1));
  throw WriteError(report.substr(1));
}

void on_root(const Communicator &communicator, const std::function<void()> &work) {
  collectively(communicator, [&] {
    if (communicator.is_root())
      work();
  });
}

} // namespace resolvent
