// What tests can set and see of the emulated GPU.
#pragma once

#include <cuda_runtime.h>

#include <set>

namespace emulation {

struct Machine {
  cudaError_t driver = cudaSuccess;
  int devices = 1;
  bool has_kernel_image = true;
  bool integrated = false;
  bool watchdog = false;
  int multiprocessors = 2;
  std::size_t memory = std::size_t{1} << 28;
  std::size_t page_cache = 0;         ///< which cudaMemGetInfo does not count as free
  bool skips_kernels = false;         ///< as a faulty device might, without an error
  int most_sound_blocks = INT32_MAX;  ///< a larger launch sets `skips_kernels`
  /// A failed launch or an illegal address. Every later call returns it, as for the rest of a real process.
  cudaError_t permanent_error = cudaSuccess;
  bool threads_backwards = false;
  long calls_until_failure = -1;  ///< the call that brings this to 0 fails: an allocation, a copy, a launch…
};

struct Counters {
  std::size_t driver_loads = 0;
  std::size_t launches = 0;
  std::size_t waits = 0;        ///< of the host for work on a stream
  std::size_t most_blocks = 0;  ///< in one launch
  std::size_t bytes_uploaded = 0, bytes_downloaded = 0, bytes_cleared = 0;
  std::size_t bytes_held = 0, most_bytes_held = 0;
  std::size_t allocations = 0, pinned_allocations = 0, managed_allocations = 0;
  std::size_t busy_streams_at_launch = 0;  ///< launches made while another stream had work
  std::set<std::uintptr_t> kernels;        ///< that were launched
  int device_of_last_launch = -1;
};

extern Machine machine;
extern Counters counters;

/// Whether any stream has work that nobody has waited for.
bool is_busy();

/// Runs a kernel's threads, a warp at a time. Returns false if a warp's lanes disagree about a shuffle.
bool run_threads(const Launch& launch);

}  // namespace emulation
