#pragma once

#include <sys/mman.h>

#include <cstdint>

namespace resolvent {

/// Asks for large pages under a freshly allocated array. With small ones, the page faults of a
/// new basis vector cost as much as orthogonalising it.
template <typename Array>
void prefer_huge_pages([[maybe_unused]] Array &array) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 2U << 20U;
  const std::size_t bytes = array.size() * sizeof(*array.data());
  const std::size_t skipped = page - reinterpret_cast<std::uintptr_t>(array.data()) % page;
  if (bytes >= skipped + page)
    madvise(reinterpret_cast<char *>(array.data()) + skipped, (bytes - skipped) / page * page,
            MADV_HUGEPAGE);
#endif
}

} // namespace resolvent
