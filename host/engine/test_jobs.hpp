// Small jobs on built-in maps, which between them run every kernel.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fsmi/map.hpp"
#include "fsmi/options.hpp"

namespace fsmi::detail {

/// Rooms with doors, an unexplored corner, and a room where each cell has its own probability. In 3D they
/// have a floor.
Map test_map(int dimensions, int side, double resolution, bool is_graded = true);
/// Spread evenly over the part of that map that is not the unexplored corner.
std::vector<Pose> test_poses(const Map& map, int count);

constexpr double kScanTolerance = 1e-5;  ///< the absolute part, in nats

struct TestJob {
  std::string name;
  std::function<std::vector<double>(const Options&)> values;
  double floor = kScanTolerance;  ///< the absolute part of the tolerance
};

std::vector<TestJob> map_test_jobs(int dimensions, double resolution);
/// Weights, best headings and device memory. Starting a GPU leaves these out, since it has to be quick.
std::vector<TestJob> planner_test_jobs(int dimensions, double resolution);
TestJob batch_test_job(double width);

/// The largest error, as a part of the tolerance.
double worst_error(const std::vector<double>& values, const std::vector<double>& expected,
                   double floor = kScanTolerance);

/// These throw DeviceError unless the options' GPU agrees with the CPU, with their model and on maps like
/// this one. What has passed once in this process is not checked again.
void check_gpu(const Map& map, const Options& options);
void check_gpu_for_batches(const Options& options);

}  // namespace fsmi::detail
