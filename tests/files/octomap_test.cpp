// Against the real OctoMap library.
#include <octomap/ColorOcTree.h>
#include <octomap/OcTree.h>
#include <octomap/OcTreeStamped.h>

#include <fsmi/octomap.hpp>
#include <fsmi/ros.hpp>
#include <sstream>

#include "io/octomap_file.hpp"
#include "map/voxel_tree.hpp"
#include "raycast/scan.hpp"
#include "raycast/walk.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

constexpr double kResolution = 0.25;

octomap::OcTreeKey key_of(const CellIndex& voxel) {
  return {octomap::key_type(voxel.x + 32768), octomap::key_type(voxel.y + 32768),
          octomap::key_type(voxel.z + 32768)};
}

/// A pruned free cube, and voxels that were seen once or up to their clamps.
template <class Tree>
void observe(Tree& tree, unsigned seed) {
  Random random(seed);
  for (int i = 0; i < 512; ++i) tree.updateNode(key_of({i % 8, i / 8 % 8, i / 64 - 8}), -9.0F);
  for (int i = 0; i < 300; ++i)
    tree.updateNode(key_of({random.integer(-9, 9), random.integer(-9, 9), random.integer(0, 9)}),
                    random.one_of({-9.0F, -0.4F, 0.85F, 9.0F}));
}

template <class Tree>
void expect_same_voxels(const Tree& tree, const Octree& octree) {
  for (int i = 0; i < 21 * 21 * 21; ++i) {
    const CellIndex voxel{i % 21 - 10, i / 21 % 21 - 10, i / 441 - 10};
    const auto* node = tree.search(key_of(voxel));
    const double p = node == nullptr ? 0.5 : node->getOccupancy();
    ASSERT_NEAR(octree.at(voxel), p < 0.11921 ? 0 : p > 0.97099 ? 1 : p, 1e-6);
  }
}

Octree parsed(const std::string& bytes) {
  const detail::OctomapFile file = detail::parse_octomap(bytes, {});
  return {file.resolution, file.leaves};
}

template <class Tree>
std::string written(Tree& tree, bool binary) {
  std::ostringstream out;
  binary ? tree.writeBinary(out) : tree.write(out);
  return out.str();
}

template <class Tree>
void check_live_and_files() {
  Tree tree(kResolution);
  EXPECT_TRUE(from_octomap(tree).bounds().empty());
  EXPECT_TRUE(parsed(written(tree, true)).bounds().empty());
  observe(tree, 1);
  expect_same_voxels(tree, from_octomap(tree));
  for (const bool binary : {false, true}) {
    const std::string bytes = written(tree, binary);  // which rounds the tree to its clamps, if binary
    expect_same_voxels(tree, parsed(bytes));
    for (std::size_t size = 0; size < bytes.size(); size += 7)
      EXPECT_THROW(parsed(bytes.substr(0, size)), InvalidInput) << size;
  }
}

TEST(Octomap, PlainTrees) { check_live_and_files<octomap::OcTree>(); }
TEST(Octomap, ColourTrees) { check_live_and_files<octomap::ColorOcTree>(); }
TEST(Octomap, StampedTrees) { check_live_and_files<octomap::OcTreeStamped>(); }

TEST(Octomap, TheOldHeader) {
  octomap::OcTree tree(kResolution);
  observe(tree, 2);
  const std::string bytes = written(tree, true);
  const struct __attribute__((packed)) {
    std::int32_t type;
    double resolution;
    std::uint32_t size;
  } header{3, kResolution, std::uint32_t(tree.size())};
  expect_same_voxels(tree, parsed(std::string(reinterpret_cast<const char*>(&header), 16) +
                                  bytes.substr(bytes.find("\ndata\n") + 6)));
}

TEST(Octomap, MalformedFilesAreRefusedWithTheirCause) {
  const auto check = [](const std::string& kind, const std::string& header, const std::string& data,
                        const char* cause) {
    return refuses([&] { parsed("# Octomap OcTree " + kind + "\n" + header + "\ndata\n" + data); }, cause);
  };
  EXPECT_TRUE(check("file", "id CountingOcTree\nsize 1\nres 1", "12345", "counts"));
  EXPECT_TRUE(check("file", "id OcTree\nsize 1\nres 1", std::string("\0\0\xC0\x7F\0", 5), "not finite"));
  EXPECT_TRUE(check("binary file", "id OcTree\nsize 99\nres 1", std::string(200, '\xFF'), "deeper than 16"));
  EXPECT_TRUE(check("binary file", "id OcTree\nsize 4\nres 1", "\x01\x01", "declares 4 nodes, but holds 3"));
  EXPECT_TRUE(check("binary file", "id OcTree\nsize 3\nres 0", "\x01\x01", "res"));
  EXPECT_TRUE(check("binary file", "id OcTree\nsize 4000000000\nres 1", "\x01\x01", "cut short"));
  EXPECT_TRUE(check("binary file", "id OcTree\nsize 3\nres 1", "\x01\x01more", "stray"));
}

TEST(Octomap, ALiveTreesChangesReachTheEngine) {
  octomap::OcTree tree(kResolution);
  observe(tree, 3);
  Engine engine(from_octomap(tree));
  observe(tree, 4);
  engine.update(leaves_in(tree, {-100000, -9, 200000, 19, 0, 10}));
  expect_same_voxels(tree, engine.map().octree());
}

TEST(Octomap, BeamsVisitTheVoxelsOfComputeRayKeys) {
  const octomap::OcTree tree(kResolution);
  const Map map = Octree(kResolution, {{{0, 0, 0}, 3, 0.1F}});
  const detail::TreeView view = detail::VoxelTree::of(map.octree()).view();
  Random random(5);
  octomap::KeyRay keys;
  for (int i = 0; i < 300; ++i) {
    const auto point = [&](double size) {
      return octomap::point3d(float(random.real(-size, size)), float(random.real(-size, size)),
                              float(random.real(-size, size)));
    };
    const octomap::point3d from = point(3);
    const octomap::point3d to = point(9);
    ASSERT_TRUE(tree.computeRayKeys(from, to, keys));
    Sensor sensor;
    sensor.directions = {{double{to.x()} - from.x(), double{to.y()} - from.y(), double{to.z()} - from.z()}};
    const detail::Scan scan(sensor, map, {});
    const detail::FixedFrame frame = detail::to_fixed(scan.frame(map, {from.x(), from.y(), from.z()}));
    detail::TreeWalk walk(view, detail::TreeRay::aim(frame, scan.fixed_directions[0], scan.rays));
    for (const octomap::OcTreeKey& key : keys) {
      ASSERT_TRUE(key_of(walk.cell()) == key) << "ray " << i;
      walk.next_free_or_one();
    }
  }
}

/// As octomap_server maps: a ray seen many times, and one seen once.
octomap::OcTree server_tree() {
  octomap::OcTree tree(0.1);
  tree.setClampingThresMin(0.12);
  tree.setClampingThresMax(0.97);
  tree.setProbHit(0.8);
  for (int i = 0; i < 9; ++i) tree.insertRay({0.05F, 0.05F, 0.05F}, {1.05F, 0.05F, 0.05F});
  tree.insertRay({0.05F, 1.05F, 0.05F}, {1.05F, 1.05F, 0.05F});
  return tree;
}

TEST(OctomapClamps, ATreeThatWasRebuiltKeepsItsMappersStates) {
  std::stringstream data;
  server_tree().writeData(data);
  octomap::OcTree rebuilt(0.1);
  rebuilt.readData(data);
  const Octree octree = from_octomap(rebuilt);
  EXPECT_TRUE(octree.at({3, 0, 0}) == 0 && octree.at({10, 0, 0}) == 1 &&
              changed_cells(from_octomap(server_tree()), octree).empty());
  // In a box with no leaf at a clamp, a single hit of 0.8 is not taken for one.
  EXPECT_NEAR(leaves_in(rebuilt, {10, 10, 1, 1, 0, 1}).at(0).occupancy, 0.8, 1e-6);
  EXPECT_EQ(leaves_in(rebuilt, {10, 0, 1, 1, 0, 1}).at(0).occupancy, 1);
}

TEST(LiveOctomap, OneCallAfterEachScanKeepsAnEngineCurrent) {
  octomap::OcTree tree = server_tree();
  Engine engine(from_octomap(tree));
  for (const double range : {1.5, 0.35, -1.0}) {
    const octomap::point3d origin(float(-2 * range), 0.33F, float(range));
    octomap::Pointcloud cloud;
    for (const Vector3& d : beam_directions({24, 2 * kPi, 3, 9, kPi}, 3))
      cloud.push_back(origin + octomap::point3d(float(d.x), float(d.y), float(d.z)) * 3);
    tree.insertPointCloud(cloud, origin, range);
    EXPECT_FALSE(update_after_scan(engine, tree, origin, range).empty());
    EXPECT_TRUE(changed_cells(from_octomap(tree), engine.map()).empty()) << range;
  }
  EXPECT_TRUE(refuses([&] { update_after_scan(engine, octomap::OcTree(0.2), {}, 1); }, "resolution"));
}

TEST(OctomapMessages, AreReadAsOctomapWritesThem) {
  struct Message {
    bool binary;
    std::string id;
    double resolution;
    std::vector<std::int8_t> data;
  };
  octomap::OcTree tree = server_tree();
  for (const bool binary : {false, true}) {
    std::stringstream stream;
    binary ? tree.writeBinaryData(stream) : tree.writeData(stream);
    const std::string bytes = stream.str();
    const Octree octree = from_ros_octomap(Message{binary, "OcTree", 0.1, {bytes.begin(), bytes.end()}});
    if (binary) tree.toMaxLikelihood();
    EXPECT_TRUE(changed_cells(from_octomap(tree), octree).empty()) << binary;
  }
  EXPECT_TRUE(refuses([] { from_ros_octomap(Message{true, "CountingOcTree", 0.1, {}}); }, "counts"));
}

}  // namespace
}  // namespace fsmi::test
