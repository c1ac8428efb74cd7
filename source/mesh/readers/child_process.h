#pragma once

#include <optional>
#include <string>
#include <vector>

namespace resolvent {

/// What a program prints, run without a shell in the root folder, and with limits on its processor
/// time and its memory. Nothing if it cannot start, fails, crashes or hits a limit.
std::optional<std::string> output_of(const std::vector<std::string> &command, std::size_t seconds,
                                     std::size_t bytes);

} // namespace resolvent
