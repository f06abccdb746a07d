#include "volume.hpp"

#include <algorithm>
#include <array>

namespace {

constexpr double kStoreyHeight = 2.8;  // metres

}  // namespace

Volume::Volume(const std::vector<World>& storeys) {
  const fsmi::GridInfo& plan = storeys.at(0).info();
  const int layers = int(std::lround(kStoreyHeight / plan.resolution)) + 1;
  info_ = {plan.width, plan.height, layers * int(storeys.size()) + 1, plan.resolution};
  voxels_.assign(std::size_t(info_.width) * info_.height * info_.depth, 100);
  std::mt19937 random(plan.width);
  for (std::size_t i = 0; i < storeys.size(); ++i) add_storey(storeys[i], int(i) * layers + 1, random);
  const int hatch = int(std::lround(1.8 / plan.resolution));
  const int corner = int(std::lround(0.5 / plan.resolution));
  fill({corner, corner, hatch, hatch, 1, info_.depth - 2}, false);
}

void Volume::add_storey(const World& plan, int floor, std::mt19937& random) {
  const auto cells = [&](double metres) { return int(std::lround(metres / info_.resolution)); };
  const auto is_wall = [&](int x, int y) {
    return plan.height_at((x + 0.5) * resolution(), (y + 0.5) * resolution()) >= World::kWallHeight;
  };
  // A doorway has walls on two opposite sides.
  const auto lies_between_walls = [&](int x, int y, int across, int up) {
    int width = 0;
    for (const int way : {-1, 1})
      for (int i = 1; width < cells(1.4) && !is_wall(x + way * i * across, y + way * i * up); ++i) ++width;
    return width < cells(1.4);
  };
  for (int y = 0; y < info_.height; ++y) {
    for (int x = 0; x < info_.width; ++x) {
      const bool has_lintel = lies_between_walls(x, y, 1, 0) || lies_between_walls(x, y, 0, 1);
      const int low = cells(plan.height_of(x, y));
      if (!is_wall(x, y))
        fill({x, y, 1, 1, floor + low, cells(has_lintel ? 2.1 : kStoreyHeight) - low}, false);
    }
  }
  const double area = info_.width * info_.height * resolution() * resolution();
  for (int i = 0; i < area / 20; ++i) {
    const int drop = cells(0.4 + 0.1 * double(random() % 7));
    const int x = int(random() % (info_.width - 3));
    fill({x, int(random() % (info_.height - 3)), 3, 2, floor + cells(kStoreyHeight) - drop, drop}, true);
  }
}

Volume::Volume(const fsmi::Map& map) {
  const int factor = int(std::ceil(0.15 / map.resolution()));
  const fsmi::Box box = map.bounds();
  info_ = {box.width / factor, box.height / factor, std::min(box.depth, int(5 / map.resolution())) / factor,
           factor * map.resolution()};
  for (int i = 0; i < info_.width * info_.height * info_.depth; ++i) {
    const fsmi::CellIndex first{box.x + i % info_.width * factor,
                                box.y + i / info_.width % info_.height * factor,
                                box.z + i / info_.width / info_.height * factor};
    std::array<int, 4> counts{};  // of each state
    for (int k = 0; k < factor * factor * factor; ++k)
      ++counts[int(
          map.state({first.x + k % factor, first.y + k / factor % factor, first.z + k / factor / factor}))];
    voxels_.push_back(counts[int(fsmi::CellState::free)] > counts[int(fsmi::CellState::occupied)] ? 0 : 100);
  }
}

fsmi::Octree Volume::truth() const { return fsmi::Octree::from_array(info_, voxels_, {0, 1, 0.5, 1}); }

bool Volume::is_solid(int x, int y, int z) const {
  return x < 0 || y < 0 || z < 0 || x >= info_.width || y >= info_.height || z >= info_.depth ||
         voxels_[(std::size_t(z) * info_.height + y) * info_.width + x] != 0;
}

void Volume::fill(const fsmi::Box& box, bool solid) {
  for (int z = box.z; z < box.z + box.depth; ++z)
    for (int y = box.y; y < box.y + box.height; ++y)
      std::fill_n(&voxels_[(std::size_t(z) * info_.height + y) * info_.width + box.x], box.width,
                  solid ? 100 : 0);
}

std::optional<double> Volume::measure(const fsmi::Pose& from, const fsmi::Vector3& direction,
                                      double range) const {
  const std::array start{from.x, from.y, from.z};
  const std::array way{direction.x, direction.y, direction.z};
  std::array<int, 3> voxel{};
  std::array<double, 3> leaves{};
  for (int a = 0; a < 3; ++a) {
    voxel[a] = int(std::floor(start[a] / resolution()));
    leaves[a] = way[a] == 0 ? HUGE_VAL : ((voxel[a] + int{way[a] > 0}) * resolution() - start[a]) / way[a];
  }
  for (double near = 0; near < range;) {
    const auto a = std::min_element(leaves.begin(), leaves.end()) - leaves.begin();
    if (is_solid(voxel[0], voxel[1], voxel[2])) return (near + leaves[a]) / 2;
    near = leaves[a];
    voxel[a] += way[a] > 0 ? 1 : -1;
    leaves[a] += resolution() / std::abs(way[a]);
  }
  return {};
}

bool Volume::touches(const fsmi::Pose& centre, double radius) const {
  const auto voxel = [&](double metres) { return int(std::floor(metres / resolution())); };
  const auto gap = [&](int index, double metres) {
    return std::max(0.0, std::abs((index + 0.5) * resolution() - metres) - resolution() / 2);
  };
  for (int z = voxel(centre.z - radius); z <= voxel(centre.z + radius); ++z)
    for (int y = voxel(centre.y - radius); y <= voxel(centre.y + radius); ++y)
      for (int x = voxel(centre.x - radius); x <= voxel(centre.x + radius); ++x)
        if (is_solid(x, y, z) && std::hypot(gap(x, centre.x), gap(y, centre.y), gap(z, centre.z)) < radius)
          return true;
  return false;
}
