#include "baseline.hpp"

#include <octomap/OcTree.h>
#include <unistd.h>

#include <memory>
#include <yardstick.hpp>

namespace bench {
namespace {

/// The yardstick takes its map from a file.
std::shared_ptr<const Grid> yardstick_grid(const fsmi::Grid& grid) {
  const std::string path = "/tmp/fsmi-yardstick-" + std::to_string(getpid()) + ".npy";
  fsmi::OutputFile file(path);
  fsmi::write_npy(file, grid.occupancy(), {std::size_t(grid.height()), std::size_t(grid.width())});
  file.commit();
  auto loaded = std::make_shared<const Grid>(path.c_str());
  std::remove(path.c_str());
  return loaded;
}

template <class Place, class Score>
Done scan_all(const std::vector<Place>& places, const std::vector<Beam>& beams, Score score) {
  double sum = 0;
  for (const Place& place : places)
    for (const Beam& beam : beams) sum += score(place, beam);
  return {double(places.size() * beams.size()), sum / double(places.size())};
}

std::unique_ptr<octomap::OcTree> read_quietly(const std::string& bt_file) {
  auto tree = std::make_unique<octomap::OcTree>(1.0);
  std::streambuf* chatter = std::cerr.rdbuf(nullptr);
  const bool read = tree->readBinary(bt_file);
  std::cerr.rdbuf(chatter);
  if (!read) throw std::runtime_error("OctoMap cannot read " + bt_file);
  return tree;
}

}  // namespace

Job yardstick2d(const fsmi::Grid& grid, const std::vector<fsmi::Pose>& poses, int beams, double range) {
  std::vector<Beam> fan;
  fan.reserve(beams);
  for (int i = 0; i < beams; ++i) fan.emplace_back(2 * M_PI * i / beams, 0, grid.resolution(), range);
  std::vector<fsmi::CellIndex> cells;
  cells.reserve(poses.size());
  for (const fsmi::Pose& pose : poses) cells.push_back(grid.cell_at(pose.x, pose.y));
  return [fan, cells, map = yardstick_grid(grid), evaluator = std::make_shared<Evaluator>()] {
    Evaluator& evaluate = *evaluator;
    const Grid& plain = *map;
    return scan_all(cells, fan, [&](const fsmi::CellIndex& cell, const Beam& beam) {
      return evaluate(beam, plain.cells(cell.x, cell.y, beam));
    });
  };
}

Job yardstick3d(const std::string& bt_file, const std::vector<fsmi::Pose>& poses, int azimuths,
                double range) {
  const std::shared_ptr<const octomap::OcTree> tree = read_quietly(bt_file);
  std::vector<Beam> fan;
  for (int ring = 0; ring < 16; ++ring)
    for (int i = 0; i < azimuths; ++i)
      fan.emplace_back(2 * M_PI * i / azimuths, (2 * ring - 15) * M_PI / 180, tree->getResolution(), range);
  return [=] {
    Evaluator evaluate;
    octomap::KeyRay ray;
    return scan_all(poses, fan, [&](const fsmi::Pose& p, const Beam& beam) {
      const octomap::point3d origin(float(p.x), float(p.y), float(p.z));
      tree->computeRayKeys(
          origin, origin + octomap::point3d(float(beam.dx), float(beam.dy), float(beam.dz)) * float(range),
          ray);
      return evaluate(beam, [&, key = ray.begin()]() mutable {
        const octomap::OcTreeNode* node = key == ray.end() ? nullptr : tree->search(*key++);
        return node == nullptr ? 0.5F : float(tree->isNodeOccupied(node));
      });
    });
  };
}

Job octomap_reading(const std::string& bt_file) {
  return [=] {
    const auto start = std::chrono::steady_clock::now();
    const auto tree = read_quietly(bt_file);
    return Done{1, NAN, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()};
  };
}

}  // namespace bench
