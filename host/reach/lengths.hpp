// Every length that reaching and exploring depend on.
#pragma once

#include <algorithm>

#include "fsmi/reachable.hpp"

namespace fsmi::detail {

/// In metres, or in square or cubic ones. The numbers are for a robot of the default radius, and all scale
/// with the robot.
struct Lengths {
  /// A robot that is under four cells in radius is probably in a world made for larger ones.
  Lengths(double radius, double resolution)
      : scale(std::max(radius, std::min(kRobotRadius, 4 * resolution)) / kRobotRadius) {}

  double scale;

  // Where the robot can go.
  double spare_room = 0.075 * scale;     ///< noise moves a mapped wall by about this much
  double route_offset = 0.15 * scale;    ///< the most that a route is moved off a wall
  double speck = 0.075 * scale;          ///< unknown that is all this near the known is a gap between beams
  double pocket = 0.5 * scale;           ///< floor of less than a square or a cube of this side leads nowhere
  double start_reach = 1 * scale;        ///< from the robot to a cell where it can stand
  double blind_zone = 3 * scale;         ///< the same, if its sensor cannot see all that is beside it
  double block_on_floor = 0.45 * scale;  ///< between vertices, to the nearest power of two cells
  double block_in_air = 0.6 * scale;
  double clipped_piece = 0.5 * scale;  ///< the longest piece of a wall that the map's edge has broken up
  double clipped_gap = 1.5 * scale;    ///< the longest gap beside such a piece

  // What is worth seeing.
  double beam_depth = 4 * scale;       ///< that a beam goes into the unknown, on average
  double near_frontier = 1.2 * scale;  ///< the best views are no further from a frontier
  double peak_radius = 0.9 * scale;    ///< no vertex this near a viewpoint is better
  double viewpoint_spacing = 3 * scale;
  double horizon = 40 * scale;              ///< of driving, after which a viewpoint counts 1/e as much
  double area_in_view = 5 * scale * scale;  ///< for a worth of 1, of unknown that the robot would not fit in
  double volume_in_view = 10 * scale * scale * scale;
  double area_lost_anyway = 1.5 * scale * scale;  ///< in views that are not worth going to
  double least_area_gain = 0.3 * scale;           ///< for each metre driven
  double least_volume_gain = 0.15 * scale * scale;

  // Following a goal.
  double arrival = 0.3 * scale;   ///< nav2 stops within 0.25 m
  double progress = 0.3 * scale;  ///< the least that counts
  double same_place = 0.7 * scale;
  double own_frontier = 1 * scale;                 ///< the frontier this near a goal is what that goal is for
  double barrier = 0.3 * scale;                    ///< the least radius of whatever stopped the navigator
  double scan_spacing = std::min(1.0, 2 * scale);  ///< slam_toolbox scans after 0.5 m, whatever the robot
  double turning = 1 * scale;                      ///< that could be driven while turning by a radian
};

}  // namespace fsmi::detail
