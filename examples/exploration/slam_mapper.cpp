#include "slam_mapper.hpp"

#include <utility>

namespace {

constexpr double kMapResolution = 0.05;
constexpr double kSlip = 0.15;  // the part of a bare corridor's length that is lost
constexpr fsmi::Vector3 kFalseLoop{-2.5, 0.7};

/// Whether hardly any wall lies across a direction, so that scans along it all look alike.
bool is_bare(const fsmi::Vector3& from, const std::vector<fsmi::Vector3>& hits, const fsmi::Vector3& way) {
  constexpr std::size_t kApart = 4;  // beams, so that noise does not turn a wall
  std::size_t across = 0;
  for (std::size_t i = kApart; i < hits.size(); ++i) {
    const double x = hits[i].x - hits[i - kApart].x;
    const double y = hits[i].y - hits[i - kApart].y;
    const bool is_one_wall = std::hypot(x, y) < 0.2 * std::hypot(hits[i].x - from.x, hits[i].y - from.y);
    across += std::size_t{is_one_wall && std::abs(x * way.x + y * way.y) <
                                             0.5 * std::hypot(x, y) * std::hypot(way.x, way.y)};
  }
  return across < hits.size() / 30;
}

}  // namespace

SlamMapper::SlamMapper(World& world, const Habits& habits) : world_(world), habits_(habits) {
  if (habits.fits_its_box) return;
  low_ = {-0.52, -0.52};
  high_ = {world.info().width * world.info().resolution + 0.5,
           world.info().height * world.info().resolution + 0.5};
}

void SlamMapper::scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor) {
  if (!scans_.empty() &&
      std::hypot(pose.x - scans_.back().from.x, pose.y - scans_.back().from.y) < habits_.travel &&
      std::abs(std::remainder(pose.yaw - last_yaw_, 2 * fsmi::kPi)) < habits_.turn)
    return;
  last_yaw_ = pose.yaw;
  Scan scan{{pose.x, pose.y, 0.2}, {}, {}};
  for (const fsmi::Vector3& beam : fsmi::beam_directions(sensor, 2)) {
    const fsmi::Vector3 way = turned(beam, pose.yaw);
    if (const std::optional<double> reading = world_.measure(scan.from, way, sensor.range))
      scan.hits.push_back({pose.x + *reading * way.x, pose.y + *reading * way.y});
  }
  scan.drift = drift_of(scan);
  const auto take_in = [&](const fsmi::Vector3& truth) {
    const fsmi::Vector3 place{truth.x + scan.drift.x, truth.y + scan.drift.y};
    if (place.x < low_.x || place.y < low_.y || place.x > high_.x || place.y > high_.y) counted_ = 0;
    low_ = {std::min(low_.x, place.x), std::min(low_.y, place.y)};
    high_ = {std::max(high_.x, place.x), std::max(high_.y, place.y)};
  };
  take_in(scan.from);
  std::for_each(scan.hits.begin(), scan.hits.end(), take_in);
  scans_.push_back(std::move(scan));
}

// A scan is matched to the nearest earlier one. That is how a mapper finds its place again.
fsmi::Vector3 SlamMapper::drift_of(const Scan& scan) const {
  if (scans_.empty()) return {};
  if (scans_.size() == habits_.false_loop_at) return {drift().x + kFalseLoop.x, drift().y + kFalseLoop.y};
  const auto way_from = [&](const Scan& other) {
    return fsmi::Vector3{scan.from.x - other.from.x, scan.from.y - other.from.y};
  };
  const auto metres_from = [&](const Scan& other) {
    return std::hypot(way_from(other).x, way_from(other).y);
  };
  const Scan* nearest = &scans_.back();
  for (std::size_t i = scans_.size() > habits_.false_loop_at ? habits_.false_loop_at : 0; i < scans_.size();
       ++i) {
    if (metres_from(scans_[i]) >= metres_from(*nearest)) continue;
    bool is_in_view = true;
    world_.trace(scans_[i].from, way_from(scans_[i]), [&](int x, int y, double /*near*/, double far) {
      return (is_in_view = world_.height_of(x, y) <= World::kGlass) && far < 1;
    });
    if (is_in_view) nearest = &scans_[i];
  }
  const fsmi::Vector3 way = way_from(*nearest);
  const double slip = is_bare(scan.from, scan.hits, way) ? kSlip : 0;
  return {nearest->drift.x - slip * way.x, nearest->drift.y - slip * way.y};
}

fsmi::CellIndex SlamMapper::cell_at(const fsmi::Vector3& place, const fsmi::Vector3& drift) const {
  return {int(std::lround((place.x + drift.x - low_.x) / kMapResolution)),
          int(std::lround((place.y + drift.y - low_.y) / kMapResolution))};
}

void SlamMapper::count(const Scan& scan) {
  const int stride = cell_at(high_).x + 1;
  const fsmi::CellIndex from = cell_at(scan.from, scan.drift);
  for (const fsmi::Vector3& hit : scan.hits) {
    const fsmi::CellIndex to = cell_at(hit, scan.drift);
    const int steps = std::max({1, std::abs(to.x - from.x), std::abs(to.y - from.y)});
    const double across = double(to.x - from.x) / steps;
    const double up = double(to.y - from.y) / steps;
    for (int i = 0; i <= steps; ++i)
      ++counts_[int(from.y + 0.5 + i * up) * stride + int(from.x + 0.5 + i * across)].passes;
    Counts& last = counts_[to.y * stride + to.x];
    ++last.passes;
    ++last.hits;
  }
}

std::optional<fsmi::Grid> SlamMapper::publish(double seconds) {
  const bool has_scanned = std::exchange(scans_before_, scans_.size()) < scans_.size();
  if (seconds < next_map_ || !(has_scanned || habits_.publishes_at_rest)) return {};
  next_map_ = seconds + kPeriod;
  return grid();
}

fsmi::Grid SlamMapper::grid() {
  const int stride = cell_at(high_).x + 1;
  if (counted_ == 0) counts_.assign(std::size_t(stride) * (cell_at(high_).y + 1), {});
  while (counted_ < scans_.size()) count(scans_[counted_++]);
  // The last row and column of readings fall just outside.
  const int width = std::max(1, cell_at(high_).x);
  const int height = std::max(1, cell_at(high_).y);
  std::vector<std::int8_t> values(std::size_t(width) * height);
  for (int y = 0; y < height; ++y)
    std::transform(&counts_[y * stride], &counts_[y * stride] + width, &values[y * width],
                   [&](const Counts& cell) {
                     return std::int8_t(cell.passes < habits_.passes_to_know              ? -1
                                        : cell.hits > habits_.hits_for_wall * cell.passes ? 100
                                                                                          : 0);
                   });
  return {{width, height, kMapResolution, {low_.x, low_.y}}, values};
}
