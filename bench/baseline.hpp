// Runs the yardstick: the paper's Approx-FSMI, written plainly for one core. It is never tuned.
#pragma once

#include <fsmi/fsmi.hpp>

#include "compare.hpp"

namespace bench {

/// Full-circle scans from the centres of the poses' cells.
Job yardstick2d(const fsmi::Grid& grid, const std::vector<fsmi::Pose>& poses, int beams, double range);

/// 16 rings over 30°, by OctoMap's computeRayKeys and one search for each voxel.
Job yardstick3d(const std::string& bt_file, const std::vector<fsmi::Pose>& poses, int azimuths, double range);

/// OctoMap reads the file.
Job octomap_reading(const std::string& bt_file);

}  // namespace bench
