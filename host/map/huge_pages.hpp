#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace fsmi::detail {

/// Beams stride across a map and miss the TLB at most steps. This asks for huge pages under memory that has
/// not been touched yet. It is only a hint.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 2 << 20;
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % kHugePage;
  if (bytes >= skipped + kHugePage)
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace fsmi::detail
