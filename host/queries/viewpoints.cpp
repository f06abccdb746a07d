#include <queue>

#include "map/cell_values.hpp"
#include "map/weights.hpp"
#include "queries/scorer.hpp"
#include "raycast/frame.hpp"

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

constexpr std::size_t kOnlyBounded = SIZE_MAX;

struct Candidate {
  double gain;  ///< when `chosen` poses had been chosen; it can only have fallen since
  std::size_t index;
  std::size_t chosen;  ///< kOnlyBounded until it has been scored

  bool operator<(const Candidate& other) const {
    return gain != other.gain ? gain < other.gain : index > other.index;
  }
};

/// Scores some of the best candidates that only have a bound; enough of them to keep all threads busy.
void score_bounded(detail::Scorer& engine, const Sensor& sensor, const std::vector<Pose>& candidates,
                   std::priority_queue<Candidate>& queue) {
  std::vector<Candidate> taken;
  std::vector<Pose> poses;
  for (; !queue.empty() && taken.size() < 32; queue.pop()) {
    taken.push_back(queue.top());
    if (taken.back().chosen == kOnlyBounded) poses.push_back(candidates[taken.back().index]);
  }
  std::vector<double> alone(poses.size());
  engine.score(sensor, poses.data(), poses.size(), Overlap::once, alone.data());
  auto next = alone.begin();
  for (const Candidate& candidate : taken)
    queue.push(candidate.chosen == kOnlyBounded ? Candidate{*next++, candidate.index, 0} : candidate);
}

}  // namespace

// Lazy greedy selection: a stale gain is an upper bound, so only the top of the queue needs a fresh one.
std::vector<ScoredPose> Engine::viewpoints(const std::vector<Pose>& candidates, std::size_t k,
                                           const Sensor& sensor, const std::vector<Pose>& taken) {
  const double nothing =
      1e-5 * std::min(1.0F, detail::weights_of(*this).heaviest());  // the tolerance of a scan
  detail::Scorer& engine = scorer();
  const CancelScope watch = engine.watch();
  const std::size_t beams = engine.beams_of(sensor);
  detail::validate(candidates.data(), candidates.size());
  detail::validate(taken.data(), taken.size());
  engine.begin(1.2 * double(candidates.size()) * double(beams));

  std::vector<double> alone(candidates.size());
  const bool exact = engine.bound_once(sensor, candidates.data(), candidates.size(), alone.data());
  std::priority_queue<Candidate> queue;
  for (std::size_t i = 0; i < alone.size(); ++i) queue.push({alone[i], i, exact ? 0 : kOnlyBounded});

  std::vector<CellShare> shares;
  const auto shares_of = [&](const Pose& pose) -> const std::vector<CellShare>& {
    shares.clear();
    engine.shares(sensor, pose, shares);
    engine.workers().advance(beams);
    detail::check_cancelled();
    return shares;
  };
  Coverage coverage(map().dimensions());
  for (const Pose& pose : taken) coverage.add(shares_of(pose));

  std::vector<ScoredPose> chosen;
  while (chosen.size() < k && !queue.empty() && queue.top().gain > nothing) {
    const Candidate top = queue.top();
    if (top.chosen == kOnlyBounded) {
      score_bounded(engine, sensor, candidates, queue);
      continue;
    }
    queue.pop();
    const Pose& pose = candidates[top.index];
    if (top.chosen == taken.size() + chosen.size()) {
      chosen.push_back({top.index, pose, top.gain});
      coverage.add(shares_of(pose));
    } else {
      queue.push({coverage.gain_of(shares_of(pose)), top.index, taken.size() + chosen.size()});
    }
  }
  engine.finish();
  return chosen;
}

}  // namespace fsmi
