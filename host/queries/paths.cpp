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

double short_way(double from, double to) {
  return std::remainder(std::remainder(to, 2 * kPi) - std::remainder(from, 2 * kPi), 2 * kPi);
}

/// How many samples a segment is long. The step is not 0.
double steps_between(const Pose& a, const Pose& b, const PathOptions& options) {
  const double steps = distance(a, b) / options.step;
  if (options.angle_step == 0) return steps;
  return std::max(
      steps, std::hypot(short_way(a.roll, b.roll), short_way(a.pitch, b.pitch), short_way(a.yaw, b.yaw)) /
                 options.angle_step);
}

void validate(const Path& path, const PathOptions& options, std::size_t number) {
  require(std::isfinite(options.step) && options.step >= 0, "step must be 0 or more metres, not ",
          options.step);
  require(std::isfinite(options.angle_step) && options.angle_step >= 0,
          "angle_step must be 0 or more radians, not ", options.angle_step);
  require(options.step > 0 || options.angle_step == 0,
          "angle_step needs a step above 0, since that uses the listed poses alone");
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
  const auto turn = [&](double from, double to) { return from + part * short_way(from, to); };
  return {slide(a.x, b.x),      slide(a.y, b.y),        slide(a.z, b.z),
          turn(a.roll, b.roll), turn(a.pitch, b.pitch), turn(a.yaw, b.yaw)};
}

/// The robot keeps its heading along each segment, and then turns on the spot.
Path with_turns_at_corners(const Path& path) {
  Path turning{path.front()};
  for (std::size_t i = 1; i < path.size(); ++i) {
    turning.insert(turning.end(), 2, path[i]);
    turning.end()[-2].yaw = path[i - 1].yaw;
  }
  return turning;
}

std::vector<Pose> samples_of(Path path, const PathOptions& options) {
  if (options.face_along_path) face_along(path);
  const bool samples_turns = options.angle_step > 0;
  if (options.face_along_path && samples_turns) path = with_turns_at_corners(path);
  if (options.step == 0) return path;
  std::vector<Pose> samples{path.front()};
  double start = 0;  // of the segment, in steps
  for (std::size_t i = 1; i < path.size(); ++i) {
    const double steps = steps_between(path[i - 1], path[i], options);
    require(!samples_turns || start + steps < kMaxSamples, "at an angle_step of ", options.angle_step,
            ", a path is over the limit of ", kMaxSamples, " samples");
    while (double(samples.size()) < start + steps - kSlack) {
      samples.push_back(between(path[i - 1], path[i], (double(samples.size()) - start) / steps));
      if (options.face_along_path && !samples_turns) samples.back().yaw = path[i - 1].yaw;
    }
    start += steps;
    if (double(samples.size()) <= start + kSlack) samples.push_back(path[i]);
  }
  return samples;
}

Path flattened(Path path) {
  for (Pose& pose : path) pose = planar_pose(pose.x, pose.y, pose.yaw);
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
  require(options.taken.empty() || options.overlap == Overlap::once, "taken poses need overlap once");
  for (std::size_t i = 0; i < options.taken.size(); ++i)
    require(detail::is_finite(options.taken[i]), "taken pose ", i,
            " has a coordinate that is NaN or infinite");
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
    engine.score_groups(sensor, poses.data(), starts.data(), mi.size(), options.overlap, options.taken,
                        mi.data());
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
