// The maps, poses and jobs that the benchmarks share.
#pragma once

#include <fsmi/fsmi.hpp>

#include "compare.hpp"

namespace bench {

/// A real map's file. Throws Skipped without the folder of them.
std::string real_map_file(const std::string& name);

/// A partly explored floor of rooms at 0.05 m. If `graded`, no two neighbouring known cells are equal.
fsmi::Grid generated_floor(int side, bool graded);

/// "graded", "plain", or a real map.
fsmi::Map map_named(const std::string& name);

/// Anywhere in free cells, with any yaw.
std::vector<fsmi::Pose> scattered_poses(const fsmi::Map& map, std::size_t count);
std::vector<fsmi::Pose> cell_centres(const fsmi::Grid& grid, int stride);

/// The yardstick's model, on the CPU.
fsmi::Options cpu_options(int threads = 1);

constexpr int kBeams = 180;
constexpr double kRange = 10;
inline fsmi::Sensor lidar(int beams = kBeams, double range = kRange) { return {beams, 2 * fsmi::kPi, range}; }

/// These make a new engine each time, so that preparing the map counts.
/// The heat map's mean is over every stride-th cell.
Job heatmap_job(const fsmi::Map& map, fsmi::Method method, const fsmi::Sensor& sensor = lidar(),
                int threads = 1, int stride = 4);
Job score_job(const fsmi::Map& map, const std::vector<fsmi::Pose>& poses,
              const fsmi::Sensor& sensor = lidar(), int threads = 1);

/// A job whose values are not to be compared with the other's.
Job unchecked(const Job& job);

}  // namespace bench
