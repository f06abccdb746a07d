#include <algorithm>
#include <tuple>

#include "map/boxes.hpp"
#include "model/check.hpp"
#include "queries/scorer.hpp"
#include "raycast/frame.hpp"

namespace fsmi {

Explanation Engine::explain(const Pose& pose, const Sensor& sensor, Overlap overlap) {
  detail::validate(&pose, 1);
  std::vector<CellShare> shares;
  scorer().shares(sensor, pose, shares);

  const auto place = [](const CellShare& share) {
    return std::tie(share.cell.z, share.cell.y, share.cell.x);
  };
  std::size_t comparisons = 0;
  std::stable_sort(shares.begin(), shares.end(), [&](const CellShare& a, const CellShare& b) {
    detail::check_cancelled(comparisons++);
    return place(a) < place(b);
  });
  Explanation result{pose, 0, {}};
  for (const CellShare& share : shares) {
    if (result.cells.empty() || place(result.cells.back()) != place(share))
      result.cells.push_back({share.cell, 0});
    double& mi = result.cells.back().mi;
    mi = overlap == Overlap::sum ? mi + share.mi : std::max(mi, share.mi);
  }
  for (const CellShare& share : result.cells) result.mi += share.mi;
  return result;
}

std::vector<float> Explanation::dense(const Box& box) const {
  detail::require(double(box.width) * box.height * box.depth <= double(kMaxGridCells), "a box of ", box.width,
                  " x ", box.height, " x ", box.depth, " cells is over the limit of ", kMaxGridCells);
  std::vector<float> values(box.size());
  for (const auto& [cell, share] : cells)
    if (detail::contains(box, cell)) values[detail::offset_in(box, cell.x, cell.y, cell.z)] = float(share);
  return values;
}

}  // namespace fsmi
