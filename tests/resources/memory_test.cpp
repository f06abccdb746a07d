// Counts this program's allocations, so it is a program of its own.
#include <malloc.h>

#include <atomic>
#include <cstdlib>

#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace {

std::atomic<std::size_t> allocations{0};
std::atomic<std::size_t> failing_allocation{0};  ///< counted as `allocations` is
std::atomic<std::size_t> bytes_held{0};
std::atomic<std::size_t> most_bytes_held{0};

}  // namespace

__attribute__((noinline)) void* operator new(std::size_t bytes) {
  void* memory = ++allocations == failing_allocation ? nullptr : std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  most_bytes_held = std::max<std::size_t>(most_bytes_held, bytes_held += malloc_usable_size(memory));
  return memory;
}

__attribute__((noinline)) void operator delete(void* memory) noexcept {
  bytes_held -= malloc_usable_size(memory);
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept { operator delete(memory); }

namespace fsmi::test {
namespace {

const Options kOneThread = on(Backend::cpu, {}, 1);

template <class Work>
double peak_bytes(Work work) {
  const std::size_t before = most_bytes_held = bytes_held.load();
  work();
  return double(most_bytes_held - before);
}

TEST(Memory, AWarmEngineAllocatesNothing) {
  Random random(1);
  Engine flat(two_rooms(), kOneThread);
  Engine solid(random.octree(), kOneThread);
  const std::vector<Pose> poses = random.poses(flat.map(), 20);
  const Sensor sensor{12, 2 * kPi, 3, 2};
  std::vector<double> mi(poses.size());
  Heatmap heatmap;
  const auto query = [&] {
    const std::size_t before = allocations;
    for (Engine* engine : {&flat, &solid})
      for (const Overlap overlap : {Overlap::sum, Overlap::once})
        engine->score(poses.data(), poses.size(), sensor, mi.data(), overlap);
    for (const Method method : {Method::automatic, Method::sweep, Method::cast}) {
      flat.heatmap(sensor, {method}, heatmap);
      solid.heatmap(sensor, {method, 0, Overlap::sum, {}, 2, 0.1, true}, heatmap);
    }
    return allocations - before;
  };
  EXPECT_GT(query(), 0U);
  EXPECT_EQ(query(), 0U);
}

TEST(Memory, ACallThatRunsOutOfItLeavesTheEngineAsItWas) {
  Random random(5);
  const Sensor sensor{6, 2 * kPi, 0.6, 2};
  const std::vector<Leaf> leaves = random.leaves(6, 12);
  const Grid grids[] = {random.grid(14, 9), random.grid(14, 9), random.grid(8, 11)};
  const Octree octree(0.1, {{{0, 0, 0}, 3, 0}});
  const Octree other(0.1, {{{0, 0, 0}, 3, 0}, {{3, 3, 3}, 0, 1}});
  const std::pair<Map, std::function<void(Engine&, Heatmap&)>> calls[] = {
      {grids[0], [&](Engine& engine, Heatmap& heatmap) { engine.follow(grids[1], heatmap); }},
      {grids[0], [&](Engine& engine, Heatmap& heatmap) { engine.follow(grids[2], heatmap); }},
      {grids[0],
       [](Engine& engine, Heatmap&) {
         engine.update({2, 2, 3, 3}, std::vector<float>(9, 1));
       }},
      {grids[0],
       [](Engine& engine, Heatmap&) {
         engine.best_headings({3, 1, 0.5});
       }},
      {octree, [&](Engine& engine, Heatmap& heatmap) { engine.follow(other, heatmap); }},
      {octree, [&](Engine& engine, Heatmap&) { engine.update(leaves); }},
      {octree,
       [](Engine& engine, Heatmap&) {
         engine.update({{{1, 1, 1}, 0, 1}, {{6, 6, 6}, 0, 1}});
       }},
      {octree, [&](Engine& engine, Heatmap&) {
         engine.score({{0.3, 0.3, 0.3}}, {40}, Overlap::once);
       }}};
  for (const auto& [map, call] : calls) {
    const std::vector<Pose> poses = random.poses(map, 8);
    const auto answers = [&](Engine& engine) {
      return std::tuple(engine.score(poses, sensor).mi, engine.score(poses, sensor, Overlap::once).mi,
                        engine.heatmap(sensor).values);
    };
    for (std::size_t nth = 1, made = 1; made >= nth - 1; ++nth) {
      Engine engine(map, kOneThread);
      const auto before = answers(engine);
      Heatmap heatmap = engine.heatmap(sensor);
      const std::size_t start = allocations;
      failing_allocation = start + nth;
      try {
        call(engine, heatmap);
        made = allocations - start;
        failing_allocation = 0;
        Engine fresh(engine.map(), kOneThread);
        ASSERT_EQ(answers(engine), answers(fresh));
      } catch (const std::bad_alloc&) {
        made = nth;
        ASSERT_EQ(answers(engine), before) << "allocation " << nth;
        ASSERT_EQ(heatmap.values, std::get<2>(before));
      }
    }
  }
}

TEST(Memory, TenThousandUpdatesAndQueriesDoNotGrowIt) {
  Random random(2);
  Engine flat(random.grid(40, 30), kOneThread);
  Engine solid(Octree(0.1, {{{0, 0, 0}, 4, 0}}), kOneThread);
  const Sensor sensor{4, 2 * kPi, 0.5, 1};
  Heatmap heatmap = flat.heatmap(sensor);
  const auto cycles = [&](int count) {
    for (int i = 0; i < count; ++i) {
      const Box patch{random.integer(0, 37), random.integer(0, 27), 3, 3};
      flat.refresh(heatmap, flat.update(patch, std::vector<float>(9, random.occupancy())));
      flat.score_paths({{flat.map().centre({patch.x, patch.y})}}, sensor);
      const int level = random.integer(0, 3);
      const auto corner = [&] { return random.integer(0, 15) & -(1 << level); };
      solid.update({{{corner(), corner(), corner()}, level, random.occupancy()}});
      solid.score({{0.81, 0.82, 0.83}}, sensor);
    }
    return bytes_held.load();
  };
  const std::size_t warm = cycles(3000);
  EXPECT_LE(cycles(10000), warm + 1024);
}

TEST(Memory, TenTimesTheWorkTakesAtMostTwelveTimesAsMuch) {
  const auto peak = [](int height, int poses, int beams) {
    const Grid grid = Random(3).grid(300, height);
    return peak_bytes([&] {
      Engine engine(grid, kOneThread);
      engine.heatmap({beams, 2 * kPi, 2});
      engine.score(std::vector<Pose>(poses), {beams, 2 * kPi, 2});
    });
  };
  const double usual = peak(300, 10000, 4);
  EXPECT_LE(peak(3000, 10000, 4), 12 * usual);
  EXPECT_LE(peak(300, 100000, 4), 12 * usual);
  EXPECT_LE(peak(300, 10000, 40), 12 * usual);
}

TEST(Memory, APathsScratchFollowsItsCellsAndNotTheMap) {
  Engine engine(Grid({2000, 2000, 0.05}, std::vector<float>(4000000, 0.01F)), kOneThread);
  engine.score({{}}, {1});
  EXPECT_LT(peak_bytes([&] { engine.score_paths({{{1, 1}, {99, 99}}}, {50, 2 * kPi, 3}, {40}); }), 2e6);
}

TEST(Memory, TwoLeavesThreeKilometresApartTakeLittleBeyondTheResult) {
  Engine engine(Octree(0.1, {{{0, 0, 0}, 2, 0}, {{30000, 400, 0}, 2, 0}}), kOneThread);
  const Sensor sensor{8, 2 * kPi, 10, 2};
  for (const Method method : {Method::sweep, Method::cast}) {
    Heatmap heatmap;
    const double bytes = peak_bytes([&] {
      engine.heatmap(sensor, {method, 0, Overlap::sum, {}, 1, 0.15, true}, heatmap);
    });
    EXPECT_LT(bytes, 4.0 * double(heatmap.values.size()) + 20e6);
    EXPECT_EQ(heatmap.values.size() - std::count(heatmap.values.begin(), heatmap.values.end(), 0.0F), 32U);
  }
}

TEST(Memory, AMillionPosesAreScoredInBoundedChunks) {
  const std::vector<Pose> poses(1000000);
  std::vector<double> mi(poses.size());
  Engine engine(Random(4).octree(), kOneThread);
  EXPECT_LT(peak_bytes([&] { engine.score(poses.data(), poses.size(), {1, 0, 1, 1}, mi.data()); }), 32e6);
}

}  // namespace
}  // namespace fsmi::test
