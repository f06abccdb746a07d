#include <set>

#include "raycast/beams.hpp"
#include "raycast/frame.hpp"
#include "reference/trace.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

testing::AssertionResult points(const Vector3& actual, const Vector3& expected) {
  const double length = std::hypot(expected.x, expected.y, expected.z);
  if (std::hypot(actual.x - expected.x / length, actual.y - expected.y / length,
                 actual.z - expected.z / length) < 1e-12)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << actual.x << ", " << actual.y << ", " << actual.z;
}

/// Each beam's cells, as they are traced.
std::vector<std::vector<double>> traced_cells(const Map& map, const std::vector<Pose>& poses,
                                              const Sensor& sensor, const CastOptions& options) {
  std::vector<std::vector<double>> beams;
  const auto expand = [&](const BeamBatch& batch) {
    const Run* run = batch.runs.data();
    for (const std::uint32_t count : batch.run_counts) {
      std::vector<double>& cells = beams.emplace_back();
      for (const Run* end = run + count; run != end; ++run) {
        EXPECT_TRUE(run->length > 0 && (cells.empty() || cells.back() != run->occupancy))
            << "runs are not merged";
        cells.insert(cells.end(), run->length, run->occupancy);
      }
    }
    EXPECT_TRUE(batch.runs.size() <= options.chunk_runs || batch.size() == 1);
  };
  cast_beams(map, poses, sensor, expand, options);
  return beams;
}

TEST(Sensor, SpreadsItsBeams) {
  EXPECT_TRUE(points(beam_directions({4}, 2)[1], {0, 1, 0}));
  EXPECT_TRUE(points(beam_directions({1, kPi}, 2)[0], {1, 0, 0}));
  EXPECT_TRUE(points(beam_directions({3, kPi / 2}, 2)[0], {1, -1, 0}));
  EXPECT_TRUE(points(beam_directions({4, 2 * kPi, 1, 2, kPi / 2}, 3)[5], {0, 1, 1}));
  EXPECT_EQ(beam_directions(Sensor::vlp16(), 3).size(), 16U * 1800);
  EXPECT_TRUE(points(beam_directions(Sensor::ust10lx(), 3)[1080], {-1, 1, 0}));
}

TEST(Sensor, ACamerasFieldsCanBeChanged) {
  Engine flat(two_rooms());
  Engine solid(extruded(two_rooms(), 8));
  const std::vector<Pose> poses{{3.1, 3.2, 0.45, 0, 0, 2}, {7.3, 3.1, 0.35}};
  for (Engine* engine : {&flat, &solid}) {
    const auto score_of = [&](const Sensor& sensor) { return engine->score(poses, sensor).mi; };
    Sensor camera = Sensor::d435();
    const auto expect_as_made = [&] {
      EXPECT_EQ(score_of(camera),
                score_of(Sensor::pinhole(camera.beams, camera.rings, camera.fov, camera.vfov, camera.range)));
    };
    camera.beams = 32;
    expect_as_made();
    camera.rings = 96;  // as many pixels as at first
    expect_as_made();
    camera.fov = 0.2;
    expect_as_made();
    camera.vfov = 0.3;
    expect_as_made();

    Sensor pitched = camera;
    pitched.mount.pitch = engine == &flat ? 0 : -0.4;
    camera.elevation = 0.4;
    EXPECT_TRUE(agree(score_of(camera), score_of(pitched)));
    camera.fov = 2 * kPi;
    EXPECT_TRUE(refuses([&] { score_of(camera); }, "below 180"));
    camera.directions = Sensor::pinhole(3, 1, 1, 1, 1).directions;
    EXPECT_EQ(beam_directions(camera, engine->map().dimensions()).size(), 3U);
  }
}

TEST(Sensor, APinholesBeamsGoThroughItsPixels) {
  const std::vector<Vector3> beams = beam_directions(Sensor::pinhole(4, 2, kPi / 2, kPi / 2, 5), 3);
  ASSERT_EQ(beams.size(), 8U);
  EXPECT_TRUE(points(beams[0], {1, 0.75, 0.5}));
  EXPECT_TRUE(points(beams[6], {1, -0.25, -0.5}));
}

TEST(Sensor, ASubsetIsSeededAndHasNoRepeats) {
  const auto draw = [](std::uint32_t seed) {
    Sensor sensor = Sensor::vlp16();
    sensor.subset = 100;
    sensor.seed = seed;
    std::set<std::tuple<double, double, double>> beams;
    for (const Vector3& d : beam_directions(sensor, 3)) beams.emplace(d.z, d.x, d.y);
    return beams;
  };
  EXPECT_EQ(draw(1).size(), 100U);
  EXPECT_EQ(draw(1), draw(1));
  EXPECT_NE(draw(1), draw(2));
  EXPECT_GT(std::get<0>(*draw(1).rbegin()) - std::get<0>(*draw(1).begin()),
            0.4);  // from the lowest rings to the highest
}

TEST(Sensor, AMountMovesAndTurnsIt) {
  Random random(1);
  const Sensor plain{7, 1.0, 2, 2};
  Sensor mounted = plain;
  mounted.mount = {0.31, 0, 0.22, 0, 0, 0.5};
  for (const Map& map : {Map(random.grid(40, 40)), Map(random.octree())})
    EXPECT_TRUE(agree(score(map, {{0.52, 0.43, 0.11, 0, 0, kPi / 2}}, mounted).mi,
                      score(map, {{0.52, 0.74, 0.33, 0, 0, kPi / 2 + 0.5}}, plain).mi));
}

TEST(Sensor, RefusesBadInput) {
  const auto check = [](const Sensor& sensor, const char* cause) {
    return refuses([&] { score(two_rooms(), {}, sensor); }, cause);
  };
  EXPECT_TRUE(check({0}, "beams"));
  EXPECT_TRUE(check({kMaxBeams + 1}, "limit"));
  EXPECT_TRUE(check({8, 270}, "fov"));
  EXPECT_TRUE(check({8, 1, NAN}, "range"));
  EXPECT_TRUE(check({8, 1, 1e6}, "limit"));
  EXPECT_TRUE(check({8, 1, 1, 1, 0, {{0, 0, 0}}}, "not zero"));
  EXPECT_TRUE(check({8, 1, 1, 1, 0, {{0, 0, 1}}}, "vertical"));
  EXPECT_TRUE(check({8, 1, 1, 1, 0, {}, 9}, "subset"));
  EXPECT_TRUE(refuses([] { Sensor::pinhole(4, 4, kPi, 1, 1); }, "below 180"));
}

TEST(Tracer, VisitsTheReferencesCells) {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const Map map = seed % 2 == 0 ? Map(random.grid(90, 70)) : Map(random.octree());
    const std::vector<Pose> poses = random.poses(map, 30);
    const Sensor sensor = random.sensor(map);
    const auto beams =
        traced_cells(map, poses, sensor, {{}, false, 0, random.one_of<std::size_t>({1, 700, 1 << 20})});
    std::size_t next = 0;
    for (const Pose& pose : poses) {
      const detail::Frame frame = detail::to_frame(map, pose, {});
      for (const auto& [direction, range] : detail::beams_of(sensor, map.dimensions()))
        ASSERT_EQ(beams.at(next++),
                  detail::reference::trace(map, frame.position, frame.rotation(direction), range).occupancy)
            << "seed " << seed << ", beam " << next;
    }
    EXPECT_EQ(next, beams.size());
  }
}

TEST(Tracer, StopsTheTruncationBehindAnOpaqueCell) {
  const CastOptions options{{Algorithm::approx, 0.05, 3}};
  const Grid grid({4, 1, 0.1}, std::vector<float>{0, 0, 1, 0});
  const Octree octree(0.1, {{{0, 0, 0}, 2, 0}, {{2, 0, 0}, 0, 1}});
  for (const Map& map : {Map(grid), Map(octree)})
    EXPECT_THAT(traced_cells(map, {map.centre({})}, {1, 0, 10, 1}, options)[0],
                testing::ElementsAre(0, 0, 1, 0, 0.5, 0.5));
}

TEST(Tracer, ItsBatchesAddUpToTheScores) {
  Random random(3);
  const Octree octree = random.octree();
  const std::vector<Pose> poses = random.poses(octree, 1);
  const Sensor sensor{30, 2 * kPi, 5, 4};
  const Model model{Algorithm::approx, 0.05, 3};
  double sum = 0;
  BeamScorer scorer({model});
  const auto add = [&](const BeamBatch& batch) {
    for (const double mi : scorer.score(batch)) sum += mi;
  };
  cast_beams(octree, poses, sensor, add, {model, true, 0, 5000});
  EXPECT_TRUE(agree(sum, score(octree, poses, sensor, on(Backend::reference, model)).mi[0]));
}

TEST(Tracer, CannotSlipThroughADiagonalWall) {
  std::vector<float> cells;
  for (int y = 0; y < 9; ++y)
    for (int x = 0; x < 9; ++x) cells.push_back(x + y < 7 ? 0 : x + y == 7 ? 1 : 0.5F);
  const Grid grid({9, 9, 1}, cells, {0, 1, 0.5, 1});
  for (const Backend backend : {Backend::reference, Backend::cpu})
    EXPECT_EQ(score(grid, {grid.centre(1, 1), {2, 2}}, {}, on(backend)).mi, std::vector<double>(2, 0));
}

}  // namespace
}  // namespace fsmi::test
