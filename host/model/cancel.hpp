// Where long calls let a CancelScope stop them.
#pragma once

#include <cstddef>

#include "fsmi/cancel.hpp"

namespace fsmi::detail {

/// Whether this thread is within any CancelScope.
bool can_be_cancelled();

/// Asks this thread's scopes, the innermost first, if it is time to. Throws Cancelled if one says so.
/// It costs a look at the clock, so call it between a microsecond and 50 ms of work apart.
void check_cancelled();

/// The same for a loop of short steps, on one step in thousands.
inline void check_cancelled(std::size_t step) {
  if (step % 4096 == 4095) check_cancelled();
}

/// While it lives, the scopes so far are not asked: for a change that must not be left half made.
class Uncancellable {
 public:
  Uncancellable();
  Uncancellable(const Uncancellable&) = delete;
  Uncancellable& operator=(const Uncancellable&) = delete;
  ~Uncancellable();

 private:
  const CancelScope* innermost_;
};

}  // namespace fsmi::detail
