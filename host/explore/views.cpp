#include "explore/views.hpp"

#include <numeric>

#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

constexpr int kLookBeams = 64;  ///< the best views are close to what they see, so few will do
constexpr int kSampleBeams = 192;
constexpr int kHeadings = 36;

Sensor sample_of(Sensor sensor, int dimensions) {
  if (beam_directions(sensor, dimensions).size() > kSampleBeams) sensor.subset = kSampleBeams;
  return sensor;
}

}  // namespace

double part_of_circle(const Sensor& sensor) {
  if (is_full_circle(sensor)) return 1;
  std::vector<double> azimuths;
  for (const Vector3& direction : beam_directions(sensor, 3))
    azimuths.push_back(std::atan2(direction.y, direction.x));
  std::sort(azimuths.begin(), azimuths.end());
  azimuths.push_back(azimuths.front() + 2 * kPi);
  std::adjacent_difference(azimuths.begin(), azimuths.end(), azimuths.begin());
  return std::max(1.0 / kHeadings, 1 - *std::max_element(azimuths.begin() + 1, azimuths.end()) / (2 * kPi));
}

Sensor look_of(const Sensor& sensor, int beams, int dimensions) {
  Sensor look{beams, 2 * kPi, sensor.max_depth > 0 ? std::min(sensor.max_depth, sensor.range) : sensor.range};
  if (dimensions == 2) return look;
  double low = 1;
  double high = -1;
  for (const Vector3& direction : beam_directions(sensor, 3)) {
    low = std::min(low, std::clamp(direction.z, -1.0, 1.0));
    high = std::max(high, std::clamp(direction.z, -1.0, 1.0));
  }
  // The middles of some bands, since what lies at the very edge of the view may never be seen.
  const double span = std::asin(high) - std::asin(low);
  look.beams = beams / 2;
  look.rings = int(std::clamp(span / radians(7), 1.0, 6.0));
  look.vfov = span * (look.rings - 1) / look.rings;
  look.elevation = (std::asin(high) + std::asin(low)) / 2;
  look.mount.z = sensor.mount.z;
  return look;
}

Views::Views(const Roadmap& roadmap, const Sensor& sensor, Cell closing, const Options& options)
    : roadmap_(roadmap),
      map_(roadmap.map(), closing, roadmap.block_level(), options),
      sensor_(sensor),
      look_(look_of(sensor, kLookBeams, roadmap.lattice().dimensions())),
      sample_(sample_of(sensor, roadmap.lattice().dimensions())),
      most_for_look_(map_.most_for(look_)),
      most_for_sample_(map_.most_for(sample_) / part_of_circle(sensor)) {}

void Views::follow(const std::vector<Box>& changes) {
  const std::vector<Box> changed = map_.follow(changes);
  if (changed.empty()) return;
  // A beam's last cell may lie a little beyond its range.
  const Lattice& lattice = roadmap_.lattice();
  const double sight = lattice.cells_in(std::max(look_.range + std::abs(look_.mount.z),
                                                 3 * roadmap_.lengths().near_frontier)) +
                       3;
  const Box all = std::accumulate(changed.begin(), changed.end(), Box(), hull);
  const auto is_in_sight = [&](const CellIndex& cell, const Box& box) {
    const CellIndex last = last_cell(box);
    return distance_between(cell, {std::clamp(cell.x, box.x, last.x), std::clamp(cell.y, box.y, last.y),
                                   std::clamp(cell.z, box.z, last.z)}) <= sight;
  };
  for (Kept& kept : kept_)
    if (is_in_sight(kept.cell, all)) kept = {kept.cell};
}

std::vector<double> Views::worth_at(const std::vector<Pose>& poses) {
  std::vector<Pose> level = poses;
  // A beam from the middle of a cell through the corners of others is slow to trace.
  for (Pose& pose : level) pose.yaw = roadmap_.lattice().yaw() + 0.02;
  std::vector<double> worth = map_.score(std::move(level), look_);
  for (double& each : worth) each = most_for_look_ > 0 ? each / most_for_look_ : 0;
  return worth;
}

// A lidar that sees little above itself finds the way up a shaft only by climbing as far as it can.
void Views::add_highest_and_lowest(int vertex, std::vector<View>& views) const {
  const CellIndex own = roadmap_[vertex].cell;
  if (!map_.is_near_frontier(own, 1)) return;
  CellIndex lowest = own;
  CellIndex highest = own;
  for_each_cell(roadmap_.block_around(own), [&](const CellIndex& cell) {
    CellIndex& extreme = cell.z < own.z ? lowest : highest;
    const auto rank = [&](const CellIndex& at) {
      return std::pair(-std::abs(at.z - own.z), distance_between(own, at));
    };
    if (rank(cell) < rank(extreme) && roadmap_.vertex_at(cell) == vertex) extreme = cell;
  });
  // Where something known is in the way, or another vertex goes on, there is nothing to find.
  for (const auto& [cell, way] : {std::pair{lowest, -1}, {highest, 1}}) {
    const CellIndex next = moved(cell, {0, 0, way});
    if (cell.z != own.z && roadmap_.space().room().at(next) == kClear) views.push_back({vertex, cell});
  }
}

void Views::keep_better(const std::vector<View>& views, double margin) {
  std::vector<Pose> poses(views.size());
  std::transform(views.begin(), views.end(), poses.begin(),
                 [&](const View& view) { return roadmap_.lattice().centre(view.cell); });
  const std::vector<double> worth = worth_at(poses);
  for (std::size_t i = 0; i < views.size(); ++i) {
    check_cancelled(i);
    Kept& kept = kept_[views[i].vertex];
    if (worth[i] <= margin * kept.worth || map_.is_avoided(middle_of(views[i].cell))) continue;
    kept.worth = worth[i];
    kept.best_cell = views[i].cell;
  }
}

std::vector<double> Views::worth_of(const std::vector<int>& vertices, Search search) {
  constexpr double kPoorView = 0.15;
  const int blocks = int(std::lround(roadmap_.lattice().cells_in(roadmap_.lengths().near_frontier) /
                                     (1 << roadmap_.block_level())));
  kept_.resize(roadmap_.size());
  std::vector<int> searched;
  std::vector<View> unscored;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    check_cancelled(i);
    Kept& kept = kept_[vertices[i]];
    if (!are_equal(kept.cell, roadmap_[vertices[i]].cell)) kept = {roadmap_[vertices[i]].cell};
    if (!kept.is_near_frontier)
      kept.is_near_frontier = map_.is_near_frontier(kept.cell, std::clamp(blocks, 1, 4));
    if (search == Search::near_frontiers && !*kept.is_near_frontier) continue;
    searched.push_back(vertices[i]);
    if (kept.worth < 0) unscored.push_back({vertices[i], kept.cell});
    kept.worth = std::max(kept.worth, 0.0);
  }
  keep_better(unscored, 1);
  // These have no room to spare, so they must be much better.
  std::vector<View> extremes;
  for (const View& view : unscored)
    if (roadmap_.lattice().dimensions() == 3 && kept_[view.vertex].worth < kPoorView)
      add_highest_and_lowest(view.vertex, extremes);
  keep_better(extremes, 1.5);

  std::vector<double> worth(roadmap_.size());
  for (const int vertex : searched) worth[vertex] = kept_[vertex].worth;
  return worth;
}

double Views::worth_facing(const Pose& pose) {
  if (is_full_circle(sensor_)) return worth_at({pose})[0];
  return most_for_sample_ > 0 ? map_.score({pose}, sample_)[0] / most_for_sample_ : 0;
}

double Views::best_heading(const Pose& pose, double loss) {
  if (is_full_circle(sensor_)) return pose.yaw;
  std::vector<Pose> poses(kHeadings, pose);
  for (int i = 0; i < kHeadings; ++i)
    poses[i].yaw = std::remainder(pose.yaw + 2 * kPi * i / kHeadings, 2 * kPi);
  std::vector<double> mi = map_.score(poses, sample_);
  for (int i = 0; i < kHeadings; ++i) mi[i] *= std::exp(-loss * turn_between(pose.yaw, poses[i].yaw));
  return poses[std::max_element(mi.begin(), mi.end()) - mi.begin()].yaw;
}

}  // namespace fsmi::detail
