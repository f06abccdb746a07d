// Proves a build on the machine where it runs.
#pragma once

#include <string>
#include <vector>

#include "fsmi/options.hpp"

namespace fsmi {

struct SelfTestOptions {
  Backend backend = Backend::automatic;  ///< `automatic` tests the CPU and every GPU that can be used
  int threads = 0;                       ///< 0 uses every core
  bool speeds = true;                    ///< whether to check and time some large jobs too
};

struct JobSpeed {
  std::string job;
  double beams_per_second = 0;  ///< on a warm engine, transfers included
};

/// Of the CPU, or of one GPU.
struct SelfTest {
  Backend backend = Backend::cpu;
  std::string device;
  bool passed = false;
  int jobs = 0;            ///< that were compared with the reference
  double worst_error = 0;  ///< as a part of the tolerance, so at most 1 to pass
  std::string worst_job;
  std::string failure;  ///< of a CUDA call, which ended the test; usually empty
  std::vector<JobSpeed> speeds;
};

/// Runs every kernel against the reference, on built-in maps, in a few seconds.
/// Throws DeviceError if `cuda` is asked for and no GPU can be used.
std::vector<SelfTest> self_test(const SelfTestOptions& options = {});

}  // namespace fsmi
