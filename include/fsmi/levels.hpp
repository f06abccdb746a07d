#pragma once

#include <cstdint>
#include <optional>

namespace fsmi {

constexpr float kFreeBelow = 0.25F;
constexpr float kOccupiedAbove = 0.65F;

enum class CellState : std::uint8_t {
  free,       ///< known, and at the free level or below kFreeBelow
  occupied,   ///< known, and at the occupied level or above kOccupiedAbove
  unknown,    ///< whatever probability that stands for
  uncertain,  ///< seen, but between the two
};

/// The state of a cell that is not unknown, by its probability alone.
constexpr CellState state_of(float occupancy) {
  return occupancy < kFreeBelow       ? CellState::free
         : occupancy > kOccupiedAbove ? CellState::occupied
                                      : CellState::uncertain;
}

/// What a map's numbers are.
enum class Values {
  occupancy,  ///< how likely a cell is to be occupied
  costmap,  ///< costs, as nav2 and move_base publish them: only 100 is an obstacle, and the rest is inflation
};

/// Known cells at or below `low` are free, and at or above `high` occupied.
struct Thresholds {
  double low = 0.25, high = 0.65;
};

/// The probabilities that a map's symbolic states stand for, and which of its cells are in those states.
/// A probability that is exactly one of the levels is in that state already.
struct Levels {
  double free = 0;
  double occupied = 1;
  double unknown = 0.5;
  std::optional<double> outside = {};  ///< beyond the map's bounds; `unknown` if not set
  Values values = Values::occupancy;
  std::optional<Thresholds> thresholds = {};

  /// The state of a cell that is not unknown, in a map with these levels.
  constexpr CellState state_of(float occupancy) const {
    const bool is_free = occupancy == float(free);
    const bool is_occupied = occupancy == float(occupied);
    return is_free == is_occupied ? fsmi::state_of(occupancy)
           : is_free              ? CellState::free
                                  : CellState::occupied;
  }
  /// The outside is unknown, unless its level is set to one that is occupied.
  constexpr CellState state_outside() const {
    return outside && state_of(float(*outside)) == CellState::occupied ? CellState::occupied
                                                                       : CellState::unknown;
  }
};

}  // namespace fsmi
