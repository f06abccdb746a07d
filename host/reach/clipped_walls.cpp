#include "reach/clipped_walls.hpp"

namespace fsmi::detail {

std::vector<CellIndex> clipped_walls(const Grid& grid, const Lengths& lengths) {
  std::vector<CellIndex> cells;
  // cell_at(along, inwards) counts from the edge's first cell.
  const auto follow_edge = [&](int length, const auto& cell_at) {
    const auto is_wall = [&](int along, int inwards) {
      const CellIndex cell = cell_at(along, inwards);
      return grid.state(cell.x, cell.y) == CellState::occupied;
    };
    std::vector<std::pair<int, int>> pieces;  // of wall: the first cell, and the one after the last
    for (int along = 0; along < length; ++along) {
      if (!is_wall(along, 0) && !is_wall(along, 1)) continue;
      if (pieces.empty() || pieces.back().second != along) pieces.emplace_back(along, along);
      ++pieces.back().second;
    }
    const auto is_short_gap_after = [&](std::size_t piece) {
      return (pieces[piece + 1].first - pieces[piece].second) * grid.resolution() <= lengths.clipped_gap;
    };
    for (std::size_t i = 1; i + 1 < pieces.size(); ++i) {
      if ((pieces[i].second - pieces[i].first) * grid.resolution() > lengths.clipped_piece ||
          !is_short_gap_after(i - 1) || !is_short_gap_after(i))
        continue;
      for (int along = pieces[i - 1].second; along < pieces[i + 1].first; ++along)
        cells.push_back(cell_at(along, -1));
    }
  };
  const int right = grid.width() - 1;
  const int top = grid.height() - 1;
  follow_edge(grid.width(), [](int along, int inwards) { return CellIndex{along, inwards}; });
  follow_edge(grid.width(), [=](int along, int inwards) { return CellIndex{along, top - inwards}; });
  follow_edge(grid.height(), [](int along, int inwards) { return CellIndex{inwards, along}; });
  follow_edge(grid.height(), [=](int along, int inwards) { return CellIndex{right - inwards, along}; });
  return cells;
}

}  // namespace fsmi::detail
