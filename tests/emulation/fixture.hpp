#pragma once

#include "emulation/emulator.hpp"
#include "engine/choice/backend_choice.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {

using emulation::counters;
using emulation::machine;

class Device : public testing::Test {
 protected:
  void SetUp() override {
    machine = {};
    counters = {};
    detail::CudaAccount::of_process().started = false;
    detail::CudaAccount::of_process().checked.clear();
    cudaGetLastError();
  }
  void TearDown() override {
    EXPECT_EQ(counters.bytes_held, 0U) << "device memory has leaked";
    machine = {};
  }

  static Options gpu(Route route = Route::automatic, std::size_t memory = 32 << 20) {
    return {{}, Backend::cuda, 1, 0, route, memory};
  }

  const Grid grid = two_rooms();
  const std::vector<Pose> poses = free_poses(grid, 6);
  const Sensor sensor{8, 2 * kPi, 3, 2};
};

}  // namespace fsmi::test
