#include <cmath>

#include "map/common.hpp"
#include "queries/scorer.hpp"

namespace fsmi {
namespace {

using detail::require;

constexpr double kMaxSamples = 1 << 20;  // of one path
constexpr double kSlack = 1e-6;          // in steps: a sample this close to a listed pose is on it

double distance(const Pose& a, const Pose& b) { return std::hypot(b.x - a.x, b.y - a.y, b.z - a.z); }

double length_of(const Path& path) {
  double length = 0;
  for (std::size_t i = 1; i < path.size(); ++i) length += distance(path[i - 1], path[i]);
  return length;
}

void validate(const Path& path, const PathOptions& options, std::size_t number) {
  require(std::isfinite(options.step) && options.step >= 0, "step must be 0 or more metres, not ",
          options.step);
  require(!path.empty(), "path ", number, " is empty");
  for (std::size_t i = 0; i < path.size(); ++i)
    require(detail::is_finite(path[i]), "pose ", i, " of path ", number,
            " has a coordinate that is NaN or infinite");
  const double length = length_of(path);
  require(std::isfinite(length) && (options.step == 0 || length / options.step < kMaxSamples), "path ",
          number, " is ", length, " m long, which at a step of ", options.step, " m is over the limit of ",
          kMaxSamples, " samples");
}

/// Each pose faces the next that is elsewhere in the plane; those at the end keep the last heading.
void face_along(Path& path) {
  std::optional<double> heading;
  std::size_t unset = 0;
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (path[i].x == path[i - 1].x && path[i].y == path[i - 1].y) continue;
    heading = std::atan2(path[i].y - path[i - 1].y, path[i].x - path[i - 1].x);
    while (unset < i) path[unset++].yaw = *heading;
  }
  while (heading && unset < path.size()) path[unset++].yaw = *heading;
}

Pose between(const Pose& a, const Pose& b, double part) {
  const auto slide = [&](double from, double to) { return from + part * (to - from); };
  const auto turn = [&](double from, double to) {
    return from + part * std::remainder(std::remainder(to, 2 * kPi) - std::remainder(from, 2 * kPi), 2 * kPi);
  };
  return {slide(a.x, b.x),      slide(a.y, b.y),        slide(a.z, b.z),
          turn(a.roll, b.roll), turn(a.pitch, b.pitch), turn(a.yaw, b.yaw)};
}

std::vector<Pose> samples_of(Path path, const PathOptions& options) {
  if (options.face_along_path) face_along(path);
  if (options.step == 0) return path;
  std::vector<Pose> samples{path.front()};
  double start = 0;  // of the segment, in steps
  for (std::size_t i = 1; i < path.size(); ++i) {
    const double steps = distance(path[i - 1], path[i]) / options.step;
    while (double(samples.size()) < start + steps - kSlack) {
      samples.push_back(between(path[i - 1], path[i], (double(samples.size()) - start) / steps));
      if (options.face_along_path) samples.back().yaw = path[i - 1].yaw;
    }
    start += steps;
    if (double(samples.size()) <= start + kSlack) samples.push_back(path[i]);
  }
  return samples;
}

Path flattened(Path path) {
  for (Pose& pose : path) pose.z = 0;
  return path;
}

}  // namespace

std::vector<Pose> sample_path(const Path& path, const PathOptions& options) {
  validate(path, options, 0);
  return samples_of(path, options);
}

PathScores Engine::score_paths(const std::vector<Path>& paths, const Sensor& sensor,
                               const PathOptions& options) {
  constexpr std::size_t kSamplesAtOnce = 1 << 16;  // bounds the memory
  detail::Scorer& engine = scorer();
  const CancelScope watch = engine.watch();
  const std::size_t beams = engine.beams_of(sensor);
  const auto on_map = [&](const Path& path) { return map().dimensions() == 2 ? flattened(path) : path; };
  PathScores result{{}, backend()};
  double total_samples = 0;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    detail::check_cancelled(i);
    validate(paths[i], options, i);
    const double length = length_of(on_map(paths[i]));
    result.paths.push_back({0, length, 0});
    total_samples += options.step == 0 ? double(paths[i].size()) : std::floor(length / options.step) + 1;
  }
  engine.begin(total_samples * double(beams));

  for (std::size_t first = 0, end = 0; first < paths.size(); first = end) {
    std::vector<Pose> poses;
    std::vector<std::size_t> starts{0};
    for (; end < paths.size() && poses.size() < kSamplesAtOnce; ++end) {
      const std::vector<Pose> samples = samples_of(on_map(paths[end]), options);
      poses.insert(poses.end(), samples.begin(), samples.end());
      starts.push_back(poses.size());
    }
    std::vector<double> mi(end - first);
    engine.score_groups(sensor, poses.data(), starts.data(), mi.size(), options.overlap, mi.data());
    for (std::size_t i = first; i < end; ++i) {
      PathScore& score = result.paths[i];
      score.mi = mi[i - first];
      score.mi_per_metre = std::isfinite(score.mi / score.length) ? score.mi / score.length : 0;
    }
  }
  result.backend = engine.finish();
  return result;
}

}  // namespace fsmi
