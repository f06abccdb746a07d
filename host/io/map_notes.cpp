// What is odd about a map as a whole.
#include <algorithm>

#include "io/input.hpp"

namespace fsmi {

std::vector<std::string> map_notes(const Map& map) {
  bool has[4] = {};  // for each CellState
  const auto is_done = [&] { return has[int(CellState::free)] && has[int(CellState::occupied)]; };
  float highest = 0;  // of the known cells
  if (map.dimensions() == 2) {
    const Grid& grid = map.grid();
    for (int y = 0; y < grid.height() && !is_done(); ++y) {
      detail::check_cancelled();
      for (int x = 0; x < grid.width(); ++x) {
        const CellState state = grid.state(x, y);
        has[int(state)] = true;
        if (state != CellState::unknown) highest = std::max(highest, grid.at(x, y));
      }
    }
  } else {
    for (const Leaf& leaf : map.octree().leaves()) {
      has[int(map.levels().state_of(leaf.occupancy))] = true;
      highest = std::max(highest, leaf.occupancy);
    }
  }

  std::vector<std::string> notes;
  const bool flat = map.dimensions() == 2;
  if (highest == 0.01F && map.levels().free != 0.01) {
    notes.emplace_back(
        "its highest value is 1, which as an OccupancyGrid value is a wall of 1%; multiply by 100, or use "
        "floats or booleans");
  } else if (!has[int(CellState::occupied)]) {
    notes.push_back(std::string("no cell is occupied (above 0.65), so no wall stops a beam or the robot; ") +
                    (highest >= kFreeBelow ? "if its walls are fainter than that, set --thresholds"
                     : flat ? "if it has walls, check that they are darker than occupied_thresh in its "
                              "image, and check negate"
                            : "check the mapper's height limits and ground filter"));
  }
  if (!has[int(CellState::free)])
    notes.push_back(
        std::string("no cell is free (below 0.25), so there is no place for a robot, and none to draw; ") +
        (has[int(CellState::uncertain)] ? "if its free cells are less sure than that, set --thresholds"
         : flat                         ? "check free_thresh and negate"
                : "a tree made from points or a mesh has only surfaces: build it from scans with their "
                  "origins, as insertPointCloud does, or mark its inside as free"));
  return notes;
}

}  // namespace fsmi
