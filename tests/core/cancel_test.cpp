#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "backend/workers.hpp"
#include "support/expect.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {
namespace {

TEST(Cancel, AScopeStopsCallsWithAndWithoutAnEngine) {
  const Grid grid = two_rooms();
  const Octree octree = extruded(grid, 20);
  const Pose robot = free_poses(grid, 9).at(3);
  Engine engine(grid);
  const std::vector<float> voxels(64000, 0.25F);
  const std::function<void()> calls[] = {
      [&] { engine.heatmap({8}); },           [&] { engine.best_headings({4, 1}); },
      [&] { engine.score({robot}); },         [&] { engine.score_paths({{robot}}); },
      [&] { engine.viewpoints({robot}, 1); }, [&] { engine.goals(robot); },
      [&] { engine.explain(robot); },         [&] { Reachable{octree}; },
      [&] { blocked_at(grid, {{robot}}); },   [&] { Octree::from_array({40, 40, 40, 0.1}, voxels); },
      [&] { Grid({800, 80, 0.1}, voxels); },  [&] { baseline_score(grid, {robot}, {1}); },
      [&] { beam_information({0.5}, 0.1); },  [&] { self_test({Backend::cpu, 1, false}); }};
  for (const auto& call : calls) {
    const CancelScope scope([] { return true; });
    EXPECT_THROW(call(), Cancelled) << "call " << &call - calls;
  }
  EXPECT_EQ(engine.heatmap({8}).values, heatmap(grid, {8}).values);
}

TEST(Cancel, ScopesNestAndTheirCallbacksMayCallTheLibrary) {
  std::string asked;
  const CancelScope outer([&] { return (asked += "outer").empty(); });
  const CancelScope idle({});
  const CancelScope inner([&] { return (asked += "inner, ").empty() || beam_information({0.5}, 0.1) < 0; });
  detail::check_cancelled();
  EXPECT_EQ(asked, "inner, outer");
}

TEST(Cancel, AChangeToTheMapIsNeverLeftHalfMade) {
  Engine engine(extruded(two_rooms(), 8));
  const std::vector<Leaf> leaves{{{8, 8, 0}, 2, 1}};
  {
    const CancelScope scope([] { return true; });
    engine.update(leaves);
  }
  EXPECT_EQ(engine.map().at({11, 11, 3}), 1);
}

TEST(Cancel, ReachesALongTaskOnAnotherThread) {
  detail::Workers workers(2, {});
  std::atomic<bool> helper_has_begun{false};
  const CancelScope scope([&] { return helper_has_begun.load(); });
  const auto task = [&](std::size_t /*index*/, int worker) {
    if (worker != 0) helper_has_begun = true;
    while (!helper_has_begun) std::this_thread::yield();
    if (worker == 0) return;
    for (;;) detail::check_cancelled();
  };
  EXPECT_THROW(workers.run(2, task), Cancelled);
}

TEST(Fork, AChildCanUseThreadsAfterItsParentHas) {
  Engine engine(two_rooms(), on(Backend::cpu, {}, 2));
  const std::vector<float> expected = engine.heatmap({16}).values;
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);  // a hang must not outlive the test
    const bool same = engine.heatmap({16}).values == expected &&
                      heatmap(engine.map(), {16}, on(Backend::cpu, {}, 3)).values == expected;
    _exit(same ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace fsmi::test
