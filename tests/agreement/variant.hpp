// One suite checks every fast path against the reference. Each test program names the variants to run it on.
#pragma once

#include <functional>

#include "support/expect.hpp"

namespace fsmi::test {

struct Variant {
  std::string name;
  Options options;
  int rounds = 1;                           ///< scales the number of random cases
  std::function<void(bool)> activate = {};  ///< called with true before a test, and false after it
};

inline std::ostream& operator<<(std::ostream& out, const Variant& variant) { return out << variant.name; }

std::vector<Variant> variants();

}  // namespace fsmi::test
