// libFuzzer's entry. FSMI_PARSER names the parser: one of the folders in corpus/.
#include <cstdint>
#include <cstdlib>

#include "parsers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const parser = std::getenv("FSMI_PARSER");
  fsmi::test::parses(parser != nullptr ? parser : "", {reinterpret_cast<const char*>(data), size});
  return 0;
}
