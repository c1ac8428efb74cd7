#pragma once

namespace resolvent {

enum class Signal { none, save, save_and_stop };

/// From now on SIGUSR1 is only noted, and a file that grows too large is an ordinary write error.
void prepare_signals();

/// While this lives, SIGTERM and SIGINT are noted too. A second SIGINT still ends the process.
class SignalWatch {
public:
  SignalWatch();
  ~SignalWatch();
  SignalWatch(const SignalWatch &) = delete;
  SignalWatch &operator=(const SignalWatch &) = delete;

  /// What has come in since the last call; a request to stop stays.
  static Signal take();
};

} // namespace resolvent
