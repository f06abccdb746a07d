// The alarms of the sm_62 interpreter behind `./run count`.
#include "bench/count/warp.hpp"
#include "support/expect.hpp"

namespace fsmi::test {
namespace {

class MachineCode : public testing::Test {
 protected:
  testing::AssertionResult faults(const std::string& line, count::Mask lanes, const std::string& cause) {
    const count::Instruction in = count::parse_instruction(line);
    const count::Step control = count::control_step(in);
    warp.active = warp.enabled = lanes;
    warp.traffic = &traffic;
    return refuses<count::Fault>([&] { (control ? control : count::memory_step(in))(warp); }, cause);
  }

  static constexpr count::Mask kAll = ~count::Mask{0};
  count::Traffic traffic;
  count::Warp warp;
};

TEST_F(MachineCode, AnAccessMustBeAlignedToItsSize) {
  alignas(16) char memory[32] = {};
  const auto address = reinterpret_cast<std::uintptr_t>(memory);
  warp.registers[2].fill(count::Word(address));
  warp.registers[3].fill(count::Word(address >> 32));
  for (const char* line : {"LDG.E.128 R4 [R2+0x10]", "LDG.E.U8 R4 [R2+0x3]", "STL.64 [R0+0x8] R4"})
    EXPECT_FALSE(faults(line, kAll, "misaligned")) << line;
  for (const char* line :
       {"LDG.E.128 R4 [R2+0x8]", "STG.E [R2+0x2] R4", "RED.E.ADD.U64 [R2+0x4] R4", "LDL.64 R4 [R0+0x4]"})
    EXPECT_TRUE(faults(line, kAll, "misaligned")) << line;
}

TEST_F(MachineCode, VotesAndShufflesNeedTheWholeWarp) {
  for (const char* line : {"VOTE.ANY P1 P0", "SHFL.DOWN PT R4 R4 0x1 0x1f", "SHFL.IDX PT R4 R4 RZ 0x1f"}) {
    EXPECT_FALSE(faults(line, kAll, "part of a warp")) << line;
    EXPECT_TRUE(faults(line, 0xFF, "part of a warp")) << line;
  }
}

TEST_F(MachineCode, LanesThatHaveCountedThemselvesMayShuffleAmongThemselves) {
  EXPECT_FALSE(faults("VOTE.ANY R1 PT PT", 0xF0, "part of a warp"));
  EXPECT_FALSE(faults("SHFL.IDX PT R4 R4 0x4 0x1f", 0xF0, "part of a warp"));
  EXPECT_TRUE(faults("SHFL.IDX PT R4 R4 0x3 0x1f", 0xF0, "part of a warp"));
}

}  // namespace
}  // namespace fsmi::test
