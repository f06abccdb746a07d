// Gets a robot from where it is onto the roadmap.
#pragma once

#include "fsmi/sensor.hpp"
#include "reach/roadmap.hpp"

namespace fsmi::detail {

constexpr double kFarthestStart = 1;  ///< in metres, by the plain definition

/// How many metres from the robot its first cell may be.
double start_reach(const PlanningMap& map, const Sensor& sensor);

/// The robot's own cell if that is passable, or else the nearest within `reach` metres that is. For goals,
/// open floor comes before a pocket.
std::optional<CellIndex> first_cell_for(const Roadmap& roadmap, const Pose& robot, double reach);

/// For a robot that has no first cell. It throws InvalidInput, unless all that a drone lacks is known air.
void require_standing_room(const ConfigurationSpace& space, const Pose& robot, double reach);

}  // namespace fsmi::detail
