#pragma once

#include <array>

#include "backend/work.hpp"

namespace fsmi::detail {

/// A job, with what each side guesses that a unit of its size takes, in seconds.
struct JobEstimate {
  Work work;
  double size;
  double cpu_guess, gpu_guess = 0;
};

/// What the CPU and the GPU have taken for jobs of each kind and size, and so which should have the next.
class Timings {
 public:
  /// A call to a GPU costs about this much, whatever it does.
  static constexpr double kShortestGpuJob = 3e-4;

  double cpu_seconds(const JobEstimate& estimate) const;
  /// Now and then it picks the slower, for a few percent of the time, in case that has changed; but not one
  /// that is far slower.
  bool prefers_gpu(const JobEstimate& estimate) const;
  void record(const JobEstimate& estimate, bool on_gpu, double seconds);

 private:
  static constexpr int kSizes = 24;  // each four times the last

  struct Record {
    double rate = 0;  ///< seconds for a unit of size
    int count = 0;
    double idle = 0;  ///< seconds that the other side has worked since
  };
  using Records = std::array<Record, kSizes>;

  static int index_of(double size);
  /// The timed record that is nearest in size, of jobs that took at least `least_seconds`; or null.
  static const Record* nearest(const Records& records, double size, double least_seconds);

  std::array<Records, kKindsOfWork> cpu_, gpu_;
};

}  // namespace fsmi::detail
