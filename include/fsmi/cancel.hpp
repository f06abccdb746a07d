#pragma once

#include <functional>

namespace fsmi {

namespace detail {
struct CancelScopes;
}

/// While it lives, any long call of the library on this thread can be stopped, whether or not it is an
/// engine's: reading a map, or making a Reachable, too. The call then throws Cancelled.
///
///     const fsmi::CancelScope scope([&] { return shutting_down.load(); });
///
/// `should_stop` is asked on this thread, about every 20 ms. What it throws, the call throws. Scopes nest,
/// and one with an empty function does nothing.
class CancelScope {
 public:
  explicit CancelScope(std::function<bool()> should_stop);
  CancelScope(const CancelScope&) = delete;
  CancelScope& operator=(const CancelScope&) = delete;
  ~CancelScope();

 private:
  friend struct detail::CancelScopes;

  std::function<bool()> should_stop_;
  const CancelScope* outer_;
};

}  // namespace fsmi
