#pragma once

#include "fsmi/levels.hpp"

namespace fsmi::detail {

/// A cell of a PlanningMap is its CellState and any of these.
using Cell = std::uint8_t;
constexpr Cell kKeptOut = 4;         ///< the robot stays clear of it, but beams pass
constexpr Cell kUnwanted = 8;        ///< outside the region
constexpr Cell kAvoided = 16;        ///< not worth seeing, for now
constexpr Cell kClosed = 32;         ///< never to be seen
constexpr Cell kSeenOver = 64;       ///< unknown, but nothing stands there
constexpr Cell kPresumedFree = 128;  ///< only as a mark: free, unless the map knows better

constexpr CellState state_in(Cell cell) { return CellState(cell & 3); }
constexpr bool is_free(Cell cell) { return state_in(cell) == CellState::free; }
constexpr bool is_occupied(Cell cell) { return state_in(cell) == CellState::occupied; }
/// Whether a beam has something to learn there.
constexpr bool is_open(Cell cell) { return state_in(cell) >= CellState::unknown; }
constexpr bool is_obstacle(Cell cell) { return (int{is_occupied(cell)} | (cell & kKeptOut)) != 0; }

}  // namespace fsmi::detail
