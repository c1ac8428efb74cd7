#include "app/signals.h"

#include <atomic>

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

struct sigaction action_of(int number) {
  struct sigaction action {};
  sigaction(number, nullptr, &action);
  return action;
}

void restore_actions(const std::map<int, struct sigaction> &actions) {
  for (const auto &[number, action] : actions)
    sigaction(number, &action, nullptr);
}

} // namespace

void prepare_signals() {
  watch(SIGUSR1, 0);
  std::signal(SIGXFSZ, SIG_IGN);
}

SignalShelter::SignalShelter() {
  sigset_t held;
  sigemptyset(&held);
  for (const int number :
       {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGURG, SIGUSR1, SIGUSR2, SIGXFSZ}) {
    actions_[number] = action_of(number);
    // A start that hangs must not need SIGKILL.
    if ((number != SIGINT && number != SIGTERM) || actions_[number].sa_handler == SIG_IGN)
      sigaddset(&held, number);
  }
  pthread_sigmask(SIG_BLOCK, &held, &mask_);
}

SignalShelter::~SignalShelter() {
  restore_actions(actions_);
  pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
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
    restore_actions(actions_);
}

Signal SignalWatch::take() {
  const bool save = save_requested.exchange(false);
  return stop_requested ? Signal::save_and_stop : save ? Signal::save : Signal::none;
}

} // namespace resolvent
