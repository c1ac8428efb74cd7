#pragma once

#include <cstdint>
#include <string_view>

namespace resolvent {

/// CRC-32, as zlib and PNG have it.
std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far = 0);

} // namespace resolvent
