// What follows a map piece by piece, against the same made afresh and against the definitions.
#include <set>

#include "explore/planner.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

/// Paints a few random boxes within `space`, and on a grid sometimes grows the map and moves its origin.
void change(Map& map, const Box& space, Random& random) {
  std::vector<Leaf> leaves;
  for (int i = 0; i < 3; ++i) {
    const float value = random.one_of({0.0F, 0.0F, 0.0F, 1.0F, float{NAN}});
    const int most = value == 0 ? space.width / 2 : 8;
    const CellIndex first = detail::cell_in(space, random.integer(0, int(space.size()) - 1));
    const Box box = detail::intersection(space, {first.x, first.y, random.integer(1, most),
                                                 random.integer(1, most), first.z, random.integer(1, most)});
    if (map.dimensions() == 2) map.grid().set(box, std::vector<float>(box.size(), value));
    detail::for_each_cell(box, [&](const CellIndex& voxel) { leaves.push_back({voxel, 0, value}); });
  }
  if (map.dimensions() == 3) {
    map.octree().set(leaves);
  } else if (random.integer(0, 3) == 0) {
    GridInfo info = map.grid().info();
    std::vector<float> cells = map.grid().occupancy();
    cells.resize(std::size_t(info.width) * ++info.height, NAN);
    info.origin.x -= random.real(0, 0.2);
    map = Grid(info, cells, map.levels());
  }
}

/// Each vertex's cell, size and worth, with the cells that its edges lead to.
auto contents_of(detail::Planner& planner) {
  const detail::Roadmap& roadmap = planner.roadmap();
  const auto place = [&](int vertex) {
    return std::tuple(roadmap[vertex].cell.x, roadmap[vertex].cell.y, roadmap[vertex].cell.z);
  };
  std::vector<int> vertices;
  for (int vertex = 0; vertex < roadmap.size(); ++vertex)
    if (roadmap[vertex].cell_count > 0) vertices.push_back(vertex);
  const std::vector<double> worth = planner.views().worth_of(vertices, detail::Search::near_frontiers);
  std::map<std::tuple<int, int, int>, std::tuple<int, double, std::set<std::tuple<int, int, int>>>> contents;
  for (const int vertex : vertices) {
    auto& [cells, own_worth, neighbours] = contents[place(vertex)];
    cells = roadmap[vertex].cell_count;
    own_worth = worth[vertex];
    for (const detail::Edge& edge : roadmap.graph()[vertex]) neighbours.insert(place(edge.to));
  }
  return contents;
}

TEST(Planner, FollowsAMapToWhatAFreshOneHas) {
  std::size_t compared = 0;
  for (unsigned seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const bool is_flat = seed % 2 == 0;
    const Levels levels{0, 1, 0.5, seed % 4 < 2 ? std::nullopt : std::optional(1.0)};
    const Box space = is_flat ? Box{0, 0, 150, 140} : Box{-20, -20, 44, 40, -10, 24};
    Map map = is_flat ? Map(Grid({150, 140, 0.1, {-3.03, 2}}, std::vector<float>(space.size(), NAN), levels))
                      : Octree(0.1, {{{}, 3, 0}}, levels);
    GoalOptions options;
    if (seed >= 4) options.region = {{-1, -1}, {6, -1}, {1, 14}};
    if (seed >= 4) options.keepout.zones = {{{0, 0}, {0.5, 6}}};
    const Sensor sensor{36, 2 * kPi, 1.5};
    const Engine engine(map, on(Backend::cpu, {}, 1));
    detail::Planner kept(engine, sensor, options, {}, true);
    detail::Marks marks(map.dimensions(), 0);
    for (int round = 0; round < 10; ++round) {
      change(map, space, random);
      marks.set(detail::cell_in(space, random.integer(0, int(space.size()) - 1)),
                random.one_of({detail::kKeptOut, detail::kAvoided}));
      kept.follow(map, marks, {});
      detail::Planner fresh(Engine(map, engine.options()), sensor, options, {}, true);
      fresh.follow(map, marks, {});
      auto actual = contents_of(kept);
      const auto expected = contents_of(fresh);
      ASSERT_EQ(actual.size(), expected.size()) << seed << ", " << round;
      for (const auto& [cell, own] : expected) {
        ASSERT_TRUE(std::get<0>(actual[cell]) == std::get<0>(own) &&
                    std::get<2>(actual[cell]) == std::get<2>(own))
            << seed << ", " << round;
        ASSERT_NEAR(std::get<1>(actual[cell]), std::get<1>(own), 1e-4) << seed << ", " << round;
      }
      compared += expected.size();
    }
  }
  EXPECT_GT(compared, 5000U);
}

TEST(Reachable, KeepsADronesWholeSphereInKnownAirAlongAnyRoute) {
  int routes = 0;
  for (unsigned seed = 0; seed < 6; ++seed) {
    Random random(seed);
    Map map = Octree(0.1, {{{0, 0, 0}, 5, 0}});
    for (int i = 0; i < 30; ++i)
      map.octree().set({{detail::cell_in(map.bounds(), random.integer(0, 32767)), 0,
                         random.one_of({1.0F, 0.6F, float{NAN}, 0.4F})}});
    const GoalOptions options{1, random.one_of({0.2, 0.25, 0.33})};
    const std::vector<Pose> places = Reachable(map, {}, options).filter(free_poses(map));
    const Reachable reachable(map, places.at(0), options);
    for (int i = 0; i < 6; ++i, ++routes) {
      for (const Pose& pose : reachable.route_to(places.at(random.integer(1, int(places.size()) - 1)))) {
        detail::for_each_cell(
            detail::grown(detail::box_of(map.cell_at(pose)), 4), [&](const CellIndex& voxel) {
              if (map.at(voxel) < 0.5F) return;
              const auto gap = [](double metres, int index) {
                return std::max(0.0, std::abs(metres - 0.1 * index - 0.05) - 0.05);
              };
              ASSERT_GT(std::hypot(gap(pose.x, voxel.x), gap(pose.y, voxel.y), gap(pose.z, voxel.z)),
                        options.radius - 1e-4);
            });
      }
    }
  }
  EXPECT_EQ(routes, 36);
}

TEST(Reachable, AVastFreeSpaceElsewhereIsNoObstacle) {
  const Octree octree(0.1, {{{0, 0, 0}, 3, 0}, {{8192, 0, 0}, 12, 0}});
  EXPECT_EQ(Reachable(octree, Pose{0.4, 0.4, 0.4}).cell_count(), 512U);
}

TEST(Zone, HoldsTheCentresInsideAndTouchesEveryCellThatItEnters) {
  Random random(3);
  const Grid grid({20, 20, 1}, std::vector<float>(400, 0));
  for (int round = 0; round < 100; ++round) {
    std::vector<Vector3> corners(random.integer(3, 6));
    for (Vector3& corner : corners) corner = {random.real(-3, 23), random.real(-3, 23)};
    const auto is_inside = [&](double x, double y) {
      bool inside = false;
      for (std::size_t i = 0; i < corners.size(); ++i) {
        const Vector3& a = corners[i];
        const Vector3& b = corners[(i + 1) % corners.size()];
        inside ^= (a.y > y) != (b.y > y) && x < a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
      }
      return inside;
    };
    const detail::Zone zone(detail::Lattice(grid), corners);
    std::vector<int> held(400);
    std::vector<int> touched(400);
    const auto into = [](std::vector<int>& cells) {
      return [&cells](const CellIndex& first, int count) {
        std::fill_n(&cells[20 * first.y + first.x], count, 1);
      };
    };
    zone.for_each_run(grid.bounds(), into(held));
    zone.for_each_run_touched(grid.bounds(), into(touched));
    detail::for_each_cell(grid.bounds(), [&](const CellIndex& cell) {
      EXPECT_EQ(held[20 * cell.y + cell.x] == 1, is_inside(cell.x + 0.5, cell.y + 0.5));
      EXPECT_GE(touched[20 * cell.y + cell.x],
                int{is_inside(cell.x + random.real(0.01, 0.99), cell.y + random.real(0.01, 0.99))});
    });
    EXPECT_LT(std::count(touched.begin(), touched.end(), 1), std::count(held.begin(), held.end(), 1) + 200);
  }
}

}  // namespace
}  // namespace fsmi::test
