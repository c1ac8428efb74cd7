#pragma once

#include <csignal>
#include <map>

namespace resolvent {

enum class Signal { none, save, save_and_stop };

/// From now on SIGUSR1 is only noted, and a file that grows too large is an ordinary write error.
void prepare_signals();

/// Undoes what libraries do to the signals that come from outside, and holds those back meanwhile.
class SignalShelter {
public:
  SignalShelter();
  ~SignalShelter();
  SignalShelter(const SignalShelter &) = delete;
  SignalShelter &operator=(const SignalShelter &) = delete;

private:
  std::map<int, struct sigaction> actions_;
  sigset_t mask_{};
};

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
