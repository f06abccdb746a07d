#include "agreement/variant.hpp"
#include "emulation/emulator.hpp"

namespace fsmi::test {
namespace {

constexpr std::size_t kPlenty = 64 << 20;
constexpr std::size_t kLittle = 1 << 20;  // cuts every job into chunks

Variant emulated(const char* name, Route route, std::size_t memory, bool backwards, bool integrated) {
  return {name, {{}, Backend::cuda, 0, 0, route, memory}, 1, [=](bool active) {
            emulation::machine = {};
            emulation::machine.threads_backwards = active && backwards;
            emulation::machine.integrated = active && integrated;
            EXPECT_EQ(emulation::counters.bytes_held, 0U);
          }};
}

}  // namespace

std::vector<Variant> variants() {
  return {emulated("resident", Route::resident, kPlenty, false, false),
          emulated("resident_backwards_in_chunks", Route::automatic, kLittle, true, false),
          emulated("runs_in_chunks", Route::runs, kLittle, false, false),
          emulated("runs_backwards_integrated", Route::runs, 4 * kLittle, true, true)};
}

}  // namespace fsmi::test
