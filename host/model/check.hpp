#pragma once

#include <locale>
#include <sstream>
#include <string>

#include "fsmi/error.hpp"

namespace fsmi {
namespace detail {

/// The parts, streamed into one string.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(9);
  (void)std::initializer_list<int>{(out << parts, 0)...};
  return out.str();
}

template <class... Parts>
[[noreturn]] __attribute__((noinline, cold)) void refuse(const Parts&... message) {
  throw InvalidInput(text(message...));
}

template <class... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) refuse(message...);
}

inline bool is_probability(double value) { return value >= 0 && value <= 1; }

}  // namespace detail
}  // namespace fsmi
