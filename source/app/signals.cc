#include "app/signals.h"

#include <atomic>
#include <csignal>

namespace resolvent {
namespace {

std::atomic<bool> save_requested{false};
std::atomic<bool> stop_requested{false};

void note_signal(int number) {
  (number == SIGUSR1 ? save_requested : stop_requested) = true;
}

void watch(int number, unsigned int flags) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = static_cast<int>(SA_RESTART | flags);
  sigaction(number, &action, nullptr);
}

} // namespace

void prepare_signals() {
  watch(SIGUSR1, 0);
  std::signal(SIGXFSZ, SIG_IGN);
}

SignalWatch::SignalWatch() {
  watch(SIGTERM, 0);
  watch(SIGINT, SA_RESETHAND);
}

SignalWatch::~SignalWatch() {
  std::signal(SIGTERM, SIG_DFL);
  std::signal(SIGINT, SIG_DFL);
}

Signal SignalWatch::take() {
  const bool save = save_requested.exchange(false);
  return stop_requested ? Signal::save_and_stop : save ? Signal::save : Signal::none;
}

} // namespace resolvent
