#pragma once

#include "analysis/sink.h"

#include <csignal>
#include <map>

namespace resolvent {

/// Notes how the signals that come from outside are handled, and holds them back. It needs nothing
/// that a library's or the program's initialisers set up.
void hold_signals();

/// Undoes what libraries have done to those signals since, and lets them in. From now on SIGUSR1
/// is only noted, and a file that grows too large is an ordinary write error.
void release_signals();

/// While this lives, SIGTERM and SIGINT are noted too, and SIGHUP unless it is ignored. A second
/// SIGINT still ends the process.
class SignalWatch {
public:
  SignalWatch();
  ~SignalWatch();
  SignalWatch(const SignalWatch &) = delete;
  SignalWatch &operator=(const SignalWatch &) = delete;

  /// What has come in since the last call; a request to stop stays.
  static Signal take();

private:
  std::map<int, struct sigaction> actions_;
};

} // namespace resolvent
