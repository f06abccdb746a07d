#include "engine/pose_scorer.hpp"

#include <algorithm>
#include <numeric>

namespace fsmi::detail {
namespace {

std::size_t poses_in_chunk(const Scan& scan) {
  constexpr std::size_t kBeamsInChunk = 1 << 27;
  return std::min(PoseScorer::kPosesInChunk, kBeamsInChunk / scan.beams());
}

}  // namespace

const Frame* PoseScorer::frames_of(const Scan& scan, const Pose* poses, std::size_t count) {
  frames_.resize(count);
  constexpr std::size_t kInTask = 4096;
  dispatch_.workers().run(divide_up(count, kInTask), [&](std::size_t task, int /*worker*/) {
    for (std::size_t i = task * kInTask; i < std::min(count, (task + 1) * kInTask); ++i)
      frames_[i] = scan.frame(map_, poses[i]);
  });
  return frames_.data();
}

const std::size_t* PoseScorer::single_starts(std::size_t count) {
  starts_.resize(count + 1);
  std::iota(starts_.begin(), starts_.end(), 0);
  return starts_.data();
}

Taken PoseScorer::taken_nearby(const Scan& scan, const std::vector<Pose>& taken) {
  taken_.clear();
  if (taken.empty()) return {};
  const Box seen = scan.box_around(frames_.data(), frames_.data() + frames_.size(), map_.dimensions());
  for (const Pose& pose : taken)
    if (const Frame frame = scan.frame(map_, pose); contains(grown(seen, scan.radius), frame.cell()))
      taken_.push_back(frame);
  return {taken_.data(), taken_.size()};
}

void PoseScorer::score(const Scan& scan, const Pose* poses, std::size_t count, Overlap overlap, double* mi) {
  for (std::size_t first = 0; first < count; first += poses_in_chunk(scan)) {
    const std::size_t size = std::min(poses_in_chunk(scan), count - first);
    const Frame* frames = frames_of(scan, poses + first, size);
    if (overlap == Overlap::sum) {
      dispatch_.backend().score(scan, frames, size, mi + first);
    } else {
      dispatch_.backend().score_once(scan, frames, single_starts(size), size, {}, mi + first);
    }
  }
}

bool PoseScorer::bound_once(const Scan& scan, const Pose* poses, std::size_t count, double* mi) {
  bool exact = true;
  for (std::size_t first = 0; first < count; first += poses_in_chunk(scan)) {
    const std::size_t size = std::min(poses_in_chunk(scan), count - first);
    exact &= dispatch_.backend().bound_once(scan, frames_of(scan, poses + first, size), single_starts(size),
                                            size, mi + first);
  }
  return exact;
}

void PoseScorer::score_groups(const Scan& scan, const Pose* poses, const std::size_t* starts,
                              std::size_t groups, Overlap overlap, const std::vector<Pose>& taken,
                              double* mi) {
  for (std::size_t first = 0, end = 0; first < groups; first = end) {
    starts_.assign(1, 0);
    while (end < groups && starts_.back() < poses_in_chunk(scan))
      starts_.push_back(starts[++end] - starts[first]);
    const Frame* frames = frames_of(scan, poses + starts[first], starts_.back());
    if (overlap == Overlap::once) {
      dispatch_.backend().score_once(scan, frames, starts_.data(), end - first, taken_nearby(scan, taken),
                                     mi + first);
    } else {
      scores_.resize(starts_.back());
      dispatch_.backend().score(scan, frames, scores_.size(), scores_.data());
      for (std::size_t i = 0; i < end - first; ++i)
        mi[first + i] = std::accumulate(scores_.data() + starts_[i], scores_.data() + starts_[i + 1], 0.0);
    }
  }
}

std::vector<Ranked> PoseScorer::best(const Scan& scan, const Pose* poses, std::size_t count, std::size_t k) {
  std::vector<Ranked> ranking;
  for (std::size_t first = 0; first < count && k > 0; first += poses_in_chunk(scan)) {
    const std::size_t size = std::min(poses_in_chunk(scan), count - first);
    for (const auto& [mi, index] :
         dispatch_.backend().best(scan, frames_of(scan, poses + first, size), size, k))
      ranking.emplace_back(mi, first + index);
  }
  keep_best(ranking, k);
  return ranking;
}

}  // namespace fsmi::detail
