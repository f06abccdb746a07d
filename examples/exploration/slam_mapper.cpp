#include "slam_mapper.hpp"

#include <utility>

namespace {

constexpr double kMapResolution = 0.05;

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
  Scan& scan = scans_.emplace_back(Scan{{pose.x, pose.y, 0.2}, {}});
  const auto take_in = [&](const fsmi::Vector3& place) {
    if (place.x < low_.x || place.y < low_.y) counted_ = 0;
    low_ = {std::min(low_.x, place.x), std::min(low_.y, place.y)};
    high_ = {std::max(high_.x, place.x), std::max(high_.y, place.y)};
  };
  take_in(scan.from);
  for (const fsmi::Vector3& beam : fsmi::beam_directions(sensor, 2)) {
    const fsmi::Vector3 way = turned(beam, pose.yaw);
    if (const std::optional<double> reading = world_.measure(scan.from, way, sensor.range))
      take_in(scan.hits.emplace_back(fsmi::Vector3{pose.x + *reading * way.x, pose.y + *reading * way.y}));
  }
}

fsmi::CellIndex SlamMapper::cell_at(const fsmi::Vector3& place) const {
  return {int(std::lround((place.x - low_.x) / kMapResolution)),
          int(std::lround((place.y - low_.y) / kMapResolution))};
}

void SlamMapper::count(const Scan& scan) {
  const fsmi::CellIndex from = cell_at(scan.from);
  for (const fsmi::Vector3& hit : scan.hits) {
    const fsmi::CellIndex to = cell_at(hit);
    const int steps = std::max({1, std::abs(to.x - from.x), std::abs(to.y - from.y)});
    const double across = double(to.x - from.x) / steps;
    const double up = double(to.y - from.y) / steps;
    for (int i = 0; i <= steps; ++i)
      ++counts_[int(from.y + 0.5 + i * up) * stride_ + int(from.x + 0.5 + i * across)].passes;
    Counts& last = counts_[to.y * stride_ + to.x];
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
  if (counted_ == 0) {
    const fsmi::GridInfo& world = world_.info();
    const fsmi::CellIndex far =
        cell_at({world.width * world.resolution + 1, world.height * world.resolution + 1});
    counts_.assign(std::size_t(stride_ = far.x) * far.y, {});
  }
  while (counted_ < scans_.size()) count(scans_[counted_++]);
  // The last row and column of readings fall just outside.
  const int width = std::max(1, cell_at(high_).x);
  const int height = std::max(1, cell_at(high_).y);
  std::vector<std::int8_t> values(std::size_t(width) * height);
  for (int y = 0; y < height; ++y)
    std::transform(&counts_[y * stride_], &counts_[y * stride_] + width, &values[y * width],
                   [&](const Counts& cell) {
                     return std::int8_t(cell.passes < habits_.passes_to_know              ? -1
                                        : cell.hits > habits_.hits_for_wall * cell.passes ? 100
                                                                                          : 0);
                   });
  return {{width, height, kMapResolution, {low_.x, low_.y}}, values};
}
