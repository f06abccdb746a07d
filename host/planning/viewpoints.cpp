#include <cmath>
#include <queue>

#include "engine/state.hpp"
#include "map/cell_values.hpp"

namespace fsmi {
namespace {

/// What the poses chosen so far tell of each cell.
class Coverage {
 public:
  explicit Coverage(int dimensions) : covered_(dimensions), trial_(dimensions) {}

  double gain_of(const std::vector<CellShare>& shares) {
    trial_.clear();
    double gain = 0;
    for (const auto& [cell, share] : shares) {
      const float covered = covered_.at(cell);
      if (float(share) > covered) gain += trial_.raise(cell, float(share) - covered);
    }
    return gain;
  }

  void add(const std::vector<CellShare>& shares) {
    for (const auto& [cell, share] : shares) covered_.raise(cell, float(share));
  }

 private:
  detail::CellValues covered_;
  detail::CellValues trial_;
};

struct Candidate {
  double gain;  ///< when `chosen` poses had been chosen; it can only have fallen since
  std::size_t index;
  std::size_t chosen;

  bool operator<(const Candidate& other) const {
    return gain != other.gain ? gain < other.gain : index > other.index;
  }
};

}  // namespace

// Lazy greedy selection: a stale gain is an upper bound, so only the top of the queue needs a fresh one.
std::vector<ScoredPose> Engine::viewpoints(const std::vector<Pose>& candidates, std::size_t k,
                                           const Sensor& sensor, const std::vector<Pose>& taken) {
  constexpr double kNothing = 1e-5;  // in nats: the tolerance of a scan
  State& state = *state_;
  const detail::Scan& scan = state.scan_for(sensor);
  detail::validate(candidates.data(), candidates.size());
  detail::validate(taken.data(), taken.size());
  state.workers.begin(2 * double(candidates.size()) * double(scan.beams()));

  std::priority_queue<Candidate> queue;
  state.in_chunks(
      scan, candidates.size(), [&](std::size_t i) { return candidates[i]; },
      [&](std::size_t first, std::size_t size) {
        state.scores.resize(size);
        state.score_frames(scan, Overlap::once, state.scores.data());
        for (std::size_t i = 0; i < size; ++i) queue.push({state.scores[i], first + i, 0});
      });

  std::vector<CellShare> shares;
  const auto shares_of = [&](const Pose& pose) -> const std::vector<CellShare>& {
    shares.clear();
    state.backend->shares(scan, scan.frame(map(), pose), shares);
    state.workers.advance(scan.beams());
    state.workers.poll();
    return shares;
  };
  Coverage coverage(map().dimensions());
  for (const Pose& pose : taken) coverage.add(shares_of(pose));

  std::vector<ScoredPose> chosen;
  while (chosen.size() < k && !queue.empty() && queue.top().gain > kNothing) {
    const Candidate top = queue.top();
    queue.pop();
    const Pose& pose = candidates[top.index];
    if (top.chosen == taken.size() + chosen.size()) {
      chosen.push_back({top.index, pose, top.gain});
      coverage.add(shares_of(pose));
    } else {
      queue.push({coverage.gain_of(shares_of(pose)), top.index, taken.size() + chosen.size()});
    }
  }
  state.workers.finish();
  return chosen;
}

std::vector<Pose> free_poses(const Map& map, int stride) {
  detail::require(stride >= 1 && stride <= kMaxBeamCells, "stride must be between 1 and ", kMaxBeamCells,
                  ", not ", stride);
  const Box bounds = map.bounds();
  std::vector<Box> boxes{bounds};
  if (map.dimensions() == 3 &&
      map.levels().unknown >= kFreeBelow) {  // the bounds may be vast, and mostly unknown
    boxes.clear();
    for (const auto& [corner, level, occupancy] : map.octree().leaves())
      if (occupancy < kFreeBelow)
        boxes.push_back({corner.x, corner.y, 1 << level, 1 << level, corner.z, 1 << level});
  }
  double most = 0;
  for (const Box& box : boxes) most += double(box.size()) / std::pow(stride, map.dimensions());
  detail::require(most <= double(kMaxGridCells), "that is over ", kMaxGridCells,
                  " poses; use a larger stride");

  const auto first = [&](int low, int origin) {
    return origin + detail::divide_up(low - origin, stride) * stride;
  };
  std::vector<Pose> poses;
  for (const Box& box : boxes)
    for (int z = first(box.z, bounds.z); z < box.z + box.depth; z += stride)
      for (int y = first(box.y, bounds.y); y < box.y + box.height; y += stride)
        for (int x = first(box.x, bounds.x); x < box.x + box.width; x += stride)
          if (map.at({x, y, z}) < kFreeBelow) poses.push_back(map.centre({x, y, z}));
  return poses;
}

}  // namespace fsmi
