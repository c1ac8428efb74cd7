#include "studies/signals.h"

#include <array>
#include <atomic>

namespace resolvent {
namespace {

constexpr std::array from_outside{SIGHUP,  SIGINT, SIGQUIT, SIGPIPE,
                                  SIGTERM, SIGURG, SIGUSR1, SIGUSR2};
std::array<struct sigaction, from_outside.size()> inherited_actions;
sigset_t inherited_mask;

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

struct sigaction action_of(int number) {
  struct sigaction action {};
  sigaction(number, nullptr, &action);
  return action;
}

} // namespace

void hold_signals() {
  sigset_t held;
  sigemptyset(&held);
  for (std::size_t k = 0; k < from_outside.size(); ++k) {
    const int number = from_outside[k];
    inherited_actions[k] = action_of(number);
    // A start that hangs must not need SIGKILL.
    if ((number != SIGINT && number != SIGTERM) || inherited_actions[k].sa_handler == SIG_IGN)
      sigaddset(&held, number);
  }
  sigaddset(&held, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &held, &inherited_mask);
}

void release_signals() {
  for (std::size_t k = 0; k < from_outside.size(); ++k)
    if (from_outside[k] != SIGUSR1)
      sigaction(from_outside[k], &inherited_actions[k], nullptr);
  watch(SIGUSR1, 0);
  std::signal(SIGXFSZ, SIG_IGN);
  pthread_sigmask(SIG_SETMASK, &inherited_mask, nullptr);
}

SignalWatch::SignalWatch() {
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
    actions_[number] = action_of(number);
    if (number != SIGHUP || actions_[number].sa_handler != SIG_IGN)
      watch(number, number == SIGINT ? SA_RESETHAND : 0);
  }
}

SignalWatch::~SignalWatch() {
  // The saving is still to come, and launchers often send a signal twice.
  if (!stop_requested)
    for (const auto &[number, action] : actions_)
      sigaction(number, &action, nullptr);
}

Signal SignalWatch::take() {
  const bool save = save_requested.exchange(false);
  return stop_requested ? Signal::save_and_stop : save ? Signal::save : Signal::none;
}

} // namespace resolvent
