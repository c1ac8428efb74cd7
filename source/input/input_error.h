#pragma once

#include "base/communicator.h"

#include <functional>
#include <stdexcept>

namespace resolvent {

/// Something that the user must change. The message says where, and what may help.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A result could not be written.
class WriteError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Runs `work`, which must not communicate. If it throws an InputError or a WriteError on any rank,
/// all ranks throw the first of them. Collective.
void collectively(const Communicator &communicator, const std::function<void()> &work);
/// Does the same with work for the first rank only.
void on_root(const Communicator &communicator, const std::function<void()> &work);

/// The text of a parameter, and where it was set.
struct Setting {
  std::string text;
  /// Such as "wave.prm:12: Problem/Density".
  std::string origin;

  [[noreturn]] void fail(const std::string &problem) const {
    throw InputError(origin + ": " + problem);
  }
  Setting with_text(std::string part) const { return {std::move(part), origin}; }
};

/// Gives the bytes of the file that a setting names, or fails at that setting.
using FileReader = std::function<std::string(const Setting &path)>;

} // namespace resolvent
