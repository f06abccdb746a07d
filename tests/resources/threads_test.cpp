// What the docs say may be shared between threads. ThreadSanitizer watches these.
#include <future>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

template <class Work>
void expect_the_same_on_three_threads(Work work) {
  std::vector<std::future<decltype(work())>> results;
  results.reserve(3);
  for (int i = 0; i < 3; ++i) results.push_back(std::async(std::launch::async, work));
  const auto expected = work();
  for (auto& result : results) EXPECT_TRUE(result.get() == expected);
}

TEST(Threads, EnginesMayShareAMapAndUpdateTheirOwnCopies) {
  Random random(1);
  const Grid grid = random.grid(70, 50);
  const Octree octree = random.octree();
  const std::vector<Pose> poses = random.poses(grid, 300);
  const Sensor sensor{16, 2 * kPi, 3, 2};
  expect_the_same_on_three_threads([&] {
    Engine flat(grid, on(Backend::cpu, {}, 2));
    Engine solid(octree, on(Backend::cpu, {}, 2));
    Heatmap heatmap = flat.heatmap(sensor);
    flat.refresh(heatmap, flat.update({3, 4, 1, 1}, std::vector<float>{1}));
    solid.update({{{0, 0, 0}, 1, 1}});
    return std::tuple(heatmap.values, flat.heatmap(sensor, {Method::cast}).values,
                      flat.score(poses, sensor).mi, flat.best_headings({3, 1}).yaw,
                      solid.score(poses, sensor).mi, solid.score(poses, sensor, Overlap::once).mi);
  });
}

TEST(Threads, AnEngineMayMoveBetweenThreads) {
  Engine engine(two_rooms(), on(Backend::cpu, {}, 2));
  const std::vector<float> there =
      std::async(std::launch::async, [&] { return engine.heatmap({8}).values; }).get();
  EXPECT_EQ(engine.heatmap({8}).values, there);
}

TEST(Threads, FreeFunctionsAndConstQueriesAreSafe) {
  const Octree octree = Random(2).octree();
  expect_the_same_on_three_threads([&] {
    std::size_t runs = 0;
    cast_beams(octree, {{}}, {}, [&](const BeamBatch& batch) { runs += batch.runs.size(); }, {{}, true, 2});
    return std::tuple(runs, octree.leaves().size(), run_information({{0.1F, 90}}, 0.1),
                      beam_information({0.5}, 0.1));
  });
}

}  // namespace
}  // namespace fsmi::test
