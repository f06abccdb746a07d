// What tests can set and see of the emulated GPU.
#pragma once

#include <cuda_runtime.h>

namespace emulation {

struct Machine {
  cudaError_t driver = cudaSuccess;
  int devices = 1;
  bool has_kernel_image = true;
  bool integrated = false;
  bool watchdog = false;
  int multiprocessors = 2;
  std::size_t memory = std::size_t{1} << 28;
  bool threads_backwards = false;
  long calls_until_failure = -1;  ///< the call that brings this to 0 fails: an allocation, a copy, a launch…
};

struct Counters {
  std::size_t launches = 0;
  std::size_t most_blocks = 0;  ///< in one launch
  std::size_t bytes_uploaded = 0, bytes_downloaded = 0;
  std::size_t bytes_held = 0, most_bytes_held = 0;
  std::size_t allocations = 0, pinned_allocations = 0, managed_allocations = 0;
  std::size_t busy_streams_at_launch = 0;  ///< launches made while another stream had work
  int device_of_last_launch = -1;
};

extern Machine machine;
extern Counters counters;

/// Runs a kernel's threads, a warp at a time. Returns false if a warp's lanes disagree about a shuffle.
bool run_threads(const std::function<void()>& thread, int blocks, int threads);

}  // namespace emulation
