#include "agreement/variant.hpp"

namespace fsmi::test {

/// A real GPU, by each route, with all of its memory and with little.
std::vector<Variant> variants() {
  constexpr std::size_t kLittleMemory = 4 << 20;
  return {{"resident", {{}, Backend::cuda, 0, 0, Route::resident}, 8},
          {"runs", {{}, Backend::cuda, 0, 0, Route::runs}, 8},
          {"in_chunks", {{}, Backend::cuda, 0, 0, Route::automatic, kLittleMemory}, 8}};
}

}  // namespace fsmi::test
