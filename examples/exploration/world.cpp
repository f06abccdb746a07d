#include "world.hpp"

namespace {

constexpr double kWall = 0.3;
constexpr double kDoor = 1.3;
constexpr double kNarrowestRoom = 3;

}  // namespace

World::World(double width, double height, double resolution, unsigned seed, Plan plan)
    : info_{0, 0, resolution}, random_(seed), plan_(plan) {
  info_.width = cells(width);
  info_.height = cells(height);
  heights_.assign(std::size_t(info_.width) * info_.height, kWallHeight);
  const fsmi::Box inside{cells(kWall), cells(kWall), info_.width - 2 * cells(kWall),
                         info_.height - 2 * cells(kWall)};
  fill(inside, 0);
  plan == Plan::corridors ? lay_corridors(inside) : divide(inside);
}

World::World(const fsmi::Grid& map) : info_{0, 0, map.resolution()} {
  fsmi::CellIndex low{map.width(), map.height()};
  fsmi::CellIndex high{-1, -1};
  for (const fsmi::Pose& pose : fsmi::free_poses(map)) {
    const fsmi::CellIndex cell = map.cell_at(pose.x, pose.y);
    low = {std::min(low.x, cell.x), std::min(low.y, cell.y)};
    high = {std::max(high.x, cell.x), std::max(high.y, cell.y)};
  }
  if (high.x < 0) throw std::runtime_error("the map has no free cell");
  const int wall = std::max(1, cells(kWall));
  info_.width = high.x - low.x + 1 + 2 * wall;
  info_.height = high.y - low.y + 1 + 2 * wall;
  for (int y = low.y - wall; y <= high.y + wall; ++y)
    for (int x = low.x - wall; x <= high.x + wall; ++x)
      heights_.push_back(map.state(x, y) == fsmi::CellState::free ? 0 : kWallHeight);
}

fsmi::Grid World::truth() const {
  std::vector<float> occupancy(heights_.size());
  std::transform(heights_.begin(), heights_.end(), occupancy.begin(),
                 [](double height) { return height > 0; });
  return {info_, occupancy};
}

void World::fill(const fsmi::Box& box, double height) {
  for (int y = box.y; y < box.y + box.height; ++y)
    std::fill_n(&heights_[std::size_t(y) * info_.width + box.x], box.width, height);
}

// A wall across the longer side, with a door at an end, where no later wall can block it.
void World::divide(const fsmi::Box& room) {
  const bool wide = room.width > room.height;
  const int length = std::max(room.width, room.height);
  const int across = std::min(room.width, room.height);
  const int least = cells(kNarrowestRoom);
  const int wall = cells(kWall);
  if (length < 2 * least + wall) return furnish(room);
  const auto part = [&](int start, int size, int side_start, int side_size) {
    return wide ? fsmi::Box{room.x + start, room.y + side_start, size, side_size}
                : fsmi::Box{room.x + side_start, room.y + start, side_size, size};
  };
  const int at = between(least, length - least - wall);
  const int number = plan_ != Plan::rooms && across < cells(12) ? ++walls_ : 0;
  const double doorway = number == 4 || (number % 4 == 2 && plan_ == Plan::glazed) ? kGlass : 0;
  fill(part(at, wall, 0, across), number % 4 == 2 ? kGlass : kWallHeight);
  const int ends = across > 2 * least ? between(1, 3) : between(1, 2);  // long walls may have two doors
  const int inset = between(0, least - cells(kDoor));
  if ((ends & 1) != 0) fill(part(at, wall, inset, cells(kDoor)), doorway);
  if ((ends & 2) != 0) fill(part(at, wall, across - inset - cells(kDoor), cells(kDoor)), doorway);
  divide(part(0, at, 0, across));
  divide(part(at + wall, length - at - wall, 0, across));
}

// Corridors run along x, each between two rows of rooms, and one across joins them.
void World::lay_corridors(const fsmi::Box& floor) {
  const int wall = cells(kWall);
  const int count = std::max(1, floor.height / cells(11));
  const int band = (floor.height + wall) / count;
  for (int y = floor.y; y + band - wall <= floor.y + floor.height; y += band) {
    const int width = between(cells(1.5), cells(2.4));
    const int below = (band - 3 * wall - width) * between(40, 60) / 100;
    const int above = y + below + 2 * wall + width;
    for (const int row : {y + below, above - wall, y + band - wall})
      fill({floor.x, row, floor.width, wall}, kWallHeight);
    line_with_rooms({floor.x, y, floor.width, below}, y + below);
    line_with_rooms({floor.x, above, floor.width, y + band - wall - above}, above - wall);
  }
  fill({floor.x, floor.y + count * band - wall, floor.width, floor.height + wall - count * band},
       kWallHeight);
  fill({floor.x + between(0, floor.width - cells(2)), floor.y, cells(2), count * band - wall}, 0);
}

void World::line_with_rooms(const fsmi::Box& strip, int door_row) {
  const int wall = cells(kWall);
  const int end = strip.x + strip.width;
  for (int x = strip.x; x < end;) {
    int width = between(cells(kNarrowestRoom), cells(between(0, 4) == 0 ? 12 : 5.5));
    if (end - x - width < cells(kNarrowestRoom) + wall) width = end - x;
    const int door = between(cells(0.9), cells(kDoor));
    fill({x + between(0, width - door), door_row, door, wall}, 0);
    fill({x + width, strip.y, wall, strip.height}, kWallHeight);
    if (strip.height > cells(kNarrowestRoom)) furnish({x, strip.y, width, strip.height});
    x += width + wall;
  }
}

// A box, with room to pass on every side.
void World::furnish(const fsmi::Box& room) {
  const int gap = cells(1.3);
  const int width = std::min(between(cells(0.4), cells(1.2)), room.width - 2 * gap);
  const int depth = std::min(between(cells(0.4), cells(1.2)), room.height - 2 * gap);
  const fsmi::Box box{room.x + between(gap, room.width - gap - width),
                      room.y + between(gap, room.height - gap - depth), width, depth};
  fill(box, 0.1 * between(6, 16));
}

double World::height_at(double x, double y) const {
  const int column = std::clamp(int(x / info_.resolution), 0, info_.width - 1);
  const int row = std::clamp(int(y / info_.resolution), 0, info_.height - 1);
  return heights_[std::size_t(row) * info_.width + column];
}

// A surface lies half a cell inside its cell, where the model has it.
std::optional<double> World::measure(const fsmi::Vector3& from, const fsmi::Vector3& direction,
                                     double range) {
  const double level = direction.z > 0 ? kWallHeight + info_.resolution / 2 : -info_.resolution / 2;
  double distance = direction.z == 0 ? HUGE_VAL : (level - from.z) / direction.z;
  trace(from, direction, [&](int x, int y, double near, double far) {
    const double middle = (near + far) / 2;
    if (from.z + middle * direction.z < heights_[std::size_t(y) * info_.width + x])
      distance = std::min(distance, middle);
    return far < std::min(distance, range);
  });
  if (noise_ > 0) distance += std::normal_distribution<double>(0, noise_)(random_);
  return distance < range ? std::optional(distance) : std::nullopt;
}
