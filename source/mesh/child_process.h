#pragma once

#include <functional>
#include <optional>
#include <string>

namespace resolvent {

/// The result of `work`, run silently in a copy of this process with limits on its processor time
/// and on the memory that it adds. Nothing if it throws, crashes or hits a limit.
std::optional<std::string> run_in_child_process(const std::function<std::string()> &work,
                                                std::size_t seconds, std::size_t bytes);

} // namespace resolvent
