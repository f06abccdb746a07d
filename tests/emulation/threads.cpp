// A warp's lanes run one after another. If they shuffle, each runs on a fiber of its own and yields there.
#include <sanitizer/common_interface_defs.h>
#include <ucontext.h>

#include <csetjmp>

#include "emulation/emulator.hpp"

emulation::Index threadIdx, blockIdx, blockDim,
    gridDim;  // NOLINT(readability-identifier-naming): CUDA's names

#ifndef __SANITIZE_ADDRESS__                  // Python's module has no sanitizer to tell
#define __sanitizer_start_switch_fiber(...)   // NOLINT
#define __sanitizer_finish_switch_fiber(...)  // NOLINT
#endif

namespace emulation {
namespace {

constexpr int kWarp = 32;
constexpr std::size_t kStackBytes = 1 << 17;

/// Started by ucontext, but switched by __builtin_longjmp, which spares swapcontext's two system calls.
struct Fiber {
  void* resume_point[5] = {};
  const void* stack = nullptr;
  std::size_t stack_bytes = 0;
  bool finished = true;
  int shuffles = 0;
};

Fiber scheduler;
Fiber lanes[kWarp];
std::array<unsigned long long, kWarp>
    offered[2];  ///< in even and odd shuffles, since lanes are one shuffle apart
int current_lane = 0;
const std::function<void()>* current_thread = nullptr;

__attribute__((noinline, no_sanitize("address", "undefined"))) void jump(Fiber& to) {
  __builtin_longjmp(to.resume_point, 1);
}

__attribute__((noinline, no_sanitize("address", "undefined"))) void switch_fiber(
    Fiber& from, Fiber& to, ucontext_t* first_time = nullptr) {
  [[maybe_unused]] void* fake_stack = nullptr;
  if (__builtin_setjmp(from.resume_point) == 0) {
    __sanitizer_start_switch_fiber(&fake_stack, to.stack, to.stack_bytes);
    first_time != nullptr ? static_cast<void>(setcontext(first_time)) : jump(to);
  }
  __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
}

void lane_main() {
  __sanitizer_finish_switch_fiber(nullptr, &scheduler.stack, &scheduler.stack_bytes);
  for (Fiber& self = lanes[current_lane];; self.finished = true) {
    switch_fiber(self, scheduler);
    (*current_thread)();
  }
}

void create_fibers() {
  alignas(64) static char stacks[kWarp][kStackBytes];
  for (current_lane = 0; current_lane < kWarp; ++current_lane) {
    Fiber& lane = lanes[current_lane];
    if (lane.stack != nullptr) return;
    ucontext_t context;
    getcontext(&context);
    lane.stack = context.uc_stack.ss_sp = stacks[current_lane];
    lane.stack_bytes = context.uc_stack.ss_size = kStackBytes;
    makecontext(&context, lane_main, 0);
    switch_fiber(scheduler, lane, &context);
  }
}

int in_order(int index, int count) { return machine.threads_backwards ? count - 1 - index : index; }

bool run_warp(int first_thread) {
  for (Fiber& lane : lanes) {
    lane.finished = false;
    lane.shuffles = 0;
  }
  bool converged = true;
  for (int finished = 0; finished < kWarp;) {
    finished = 0;
    for (int turn = 0; turn < kWarp; ++turn) {
      current_lane = in_order(turn, kWarp);
      threadIdx.x = first_thread + current_lane;
      if (!lanes[current_lane].finished) switch_fiber(scheduler, lanes[current_lane]);
      finished += int{lanes[current_lane].finished};
    }
    converged = converged && finished % kWarp == 0;
  }
  return converged;
}

}  // namespace

std::array<unsigned long long, kWarp> exchange_in_warp(unsigned long long value) {
  const int lane = current_lane;
  const int parity = lanes[lane].shuffles++ % 2;
  offered[parity][lane] = value;
  switch_fiber(lanes[lane], scheduler);
  return offered[parity];
}

bool run_threads(const Launch& launch) {
  create_fibers();
  current_thread = &launch.thread;
  const int blocks = launch.blocks;
  const int threads = launch.threads;
  gridDim.x = blocks;
  blockDim.x = threads;
  bool converged = true;
  for (int block = 0; block < blocks; ++block) {
    blockIdx.x = in_order(block, blocks);
    for (int warp = 0; warp < threads / kWarp; ++warp)
      converged = run_warp(in_order(warp, threads / kWarp) * kWarp) && converged;
  }
  return converged;
}

}  // namespace emulation
