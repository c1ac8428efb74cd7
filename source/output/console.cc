#include "output/console.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

namespace resolvent {

Console::Console(const Communicator &communicator, bool quiet)
    : prints_(communicator.is_root()), quiet_(quiet),
      // mpirun gives its ranks a terminal even when its own output goes to a file.
      terminal_(isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0) {}

void Console::clear_progress() {
  if (progress_shown_)
    std::cout << "\r\033[K" << std::flush;
  progress_shown_ = false;
}

void Console::say(const std::string &line) {
  clear_progress();
  if (prints_ && !quiet_ && !brief_)
    std::cout << line << std::endl;
}

void Console::note(const std::string &line) {
  clear_progress();
  const bool is_new = noted_.insert(line).second;
  if (prints_ && (is_new || !brief_))
    std::cerr << "resolvent: note: " + line + "\n";
}

void Console::start_progress() {
  watch_ = {};
  shown_fraction_ = shown_at_ = first_at_ = 0;
}

double Console::progress(double fraction, const std::string &detail) {
  fraction = std::clamp(fraction, 0.0, 1.0);
  const double now = watch_.seconds();
  // The time before the first call is mostly the solver's set-up, which says nothing of the pace.
  first_at_ = first_at_ > 0 ? first_at_ : now;
  const double left = fraction > 0 ? (now - first_at_) * (1 - fraction) / fraction : 0;
  // A log gets a line for each tenth, and in between at intervals that grow to a minute.
  const bool due = terminal_ ? now > shown_at_ + 0.1
                             : fraction >= shown_fraction_ + 0.1 ||
                                   now > shown_at_ + std::clamp(shown_at_, 3.0, 60.0);
  constexpr double short_run = 3;
  if (prints_ && !quiet_ && due && !(brief_ && now < short_run)) {
    shown_at_ = now;
    shown_fraction_ = fraction;
    show(fraction, std::to_string(static_cast<int>(100 * fraction)) + "%  " + detail +
                       (left > 0 ? "  ETA " + duration_text(left) : ""));
  }
  return left;
}

void Console::show(double fraction, const std::string &line) {
  if (!terminal_) {
    std::cout << "  " << line << std::endl;
    return;
  }
  constexpr std::size_t width = 20;
  const auto filled = static_cast<std::size_t>(fraction * width);
  std::cout << "\r[" << std::string(filled, '#') << std::string(width - filled, ' ') << "] " << line
            << "\033[K" << std::flush;
  progress_shown_ = true;
}

} // namespace resolvent
