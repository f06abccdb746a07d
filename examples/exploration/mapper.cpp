#include "mapper.hpp"

namespace {

// Mappers clamp their odds so that a cell can change its mind. A cell at a clamp has nothing more to give.
constexpr int kMostVotes = 10;

}  // namespace

Mapper::Mapper(World& world, int weight)
    : world_(world), weight_(weight), votes_(std::size_t(world.info().width) * world.info().height) {}

void Mapper::scan(const fsmi::Pose& pose, const fsmi::Sensor& sensor, double blind_zone) {
  const fsmi::Vector3 from{pose.x, pose.y, 0.2};
  for (const fsmi::Vector3& beam : fsmi::beam_directions(sensor, 2)) {
    const fsmi::Vector3 direction = turned(beam, pose.yaw);
    const std::optional<double> reading = world_.measure(from, direction, sensor.range);
    world_.trace(from, direction, [&](int x, int y, double /*near*/, double far) {
      const bool last = far >= reading.value_or(sensor.range);
      const std::size_t cell = std::size_t(y) * world_.info().width + x;
      const int vote = !last ? -int{far > blind_zone} : reading ? 1 : 0;
      votes_[cell] = std::clamp(votes_[cell] + vote * weight_, -kMostVotes, kMostVotes);
      return !last;
    });
  }
}

void Mapper::clear_around(const fsmi::Pose& pose, double radius) {
  const fsmi::Grid now = grid();
  for (int i = 0; i < int(votes_.size()); ++i) {
    const fsmi::Pose centre = now.centre(i % now.width(), i / now.width());
    if (std::hypot(centre.x - pose.x, centre.y - pose.y) < radius) votes_[i] = -kMostVotes;
  }
}

fsmi::Grid Mapper::grid() const {
  std::vector<float> levels{0};
  for (int votes = 1 - kMostVotes; votes < kMostVotes; ++votes)
    levels.push_back(float(1 / (1 + std::pow(fsmi::Model().delta_occ, -votes))));
  levels.push_back(1);
  std::vector<float> occupancy(votes_.size());
  std::transform(votes_.begin(), votes_.end(), occupancy.begin(),
                 [&](int votes) { return levels[votes + kMostVotes]; });
  return {world_.info(), occupancy, {0, 1, 0.5, 1}};
}

double entropy_of(double occupancy) {
  return occupancy <= 0 || occupancy >= 1
             ? 0
             : -occupancy * std::log(occupancy) - (1 - occupancy) * std::log(1 - occupancy);
}

double entropy_of(const fsmi::Grid& grid) {
  double sum = 0;
  for (const float occupancy : grid.occupancy()) sum += entropy_of(occupancy);
  return sum;
}
