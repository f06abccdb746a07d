// Replays the fuzzers' corpus, whole, cut at every length, and with each byte changed.
#include <filesystem>

#include "fuzz/parsers.hpp"
#include "io/input.hpp"
#include "support/expect.hpp"

namespace fsmi::test {
namespace {

TEST(Corpus, GoodFilesParseAndDamagedOnesNeverCrash) {
  int files = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(FSMI_TESTS_FOLDER "/fuzz/corpus")) {
    if (!entry.is_regular_file()) continue;
    const std::string parser = entry.path().parent_path().filename();
    const std::string bytes = detail::read_file(entry.path());
    EXPECT_EQ(parses(parser, bytes), entry.path().filename().string().rfind("bad", 0) != 0) << entry.path();
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      parses(parser, bytes.substr(0, i));
      parses(parser, std::string(bytes).replace(i, 1, 1, char(bytes[i] ^ (1 << i % 8))));
    }
    ++files;
  }
  EXPECT_GE(files, 15);
}

}  // namespace
}  // namespace fsmi::test
