#include "output/console.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <iostream>

namespace resolvent {

std::string duration_text(double seconds) {
  std::array<char, 48> text{};
  const long whole = std::lround(std::min(seconds, 1e12));
  if (seconds < 60)
    std::snprintf(text.data(), text.size(), seconds < 10 ? "%.2f s" : "%.1f s", seconds);
  else if (seconds < 3600)
    std::snprintf(text.data(), text.size(), "%ld min %02ld s", whole / 60, whole % 60);
  else
    std::snprintf(text.data(), text.size(), "%ld h %02ld min", whole / 3600, whole / 60 % 60);
  return text.data();
}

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
  if (prints_ && !quiet_)
    std::cout << line << std::endl;
}

void Console::note(const std::string &line) {
  clear_progress();
  if (prints_)
    std::cerr << "resolvent: note: " + line + "\n";
}

void Console::start_progress() {
  watch_ = {};
  fraction_ = shown_fraction_ = shown_at_ = 0;
}

void Console::progress(double fraction, const std::string &detail) {
  fraction_ = std::clamp(fraction, fraction_, 1.0);
  const double now = watch_.seconds();
  const bool due = terminal_ ? now > shown_at_ + 0.1
                             : fraction_ >= shown_fraction_ + 0.1 || now > shown_at_ + 60;
  if (!prints_ || quiet_ || !due)
    return;
  shown_at_ = now;
  shown_fraction_ = fraction_;
  std::string line = std::to_string(static_cast<int>(100 * fraction_)) + "%  " + detail;
  if (fraction_ > 0 && fraction_ < 1)
    line += "  ETA " + duration_text(now * (1 - fraction_) / fraction_);
  if (!terminal_) {
    say("  " + line);
    return;
  }
  constexpr std::size_t width = 20;
  const auto filled = static_cast<std::size_t>(fraction_ * width);
  std::cout << "\r[" << std::string(filled, '#') << std::string(width - filled, ' ') << "] " << line
            << "\033[K" << std::flush;
  progress_shown_ = true;
}

} // namespace resolvent
