// What only an emulated device can show: failures, transfers, and the emulator's own alarms.
#include <sys/wait.h>
#include <unistd.h>

#include "cuda/runtime.hpp"
#include "emulation/fixture.hpp"
#include "fsmi/self_test.hpp"

namespace fsmi::test {
namespace {

TEST_F(Device, UsersChooseTheDeviceAndKeepTheirOwnCurrent) {
  machine.devices = 2;
  Options options = gpu();
  options.device = 1;
  score(grid, poses, sensor, options);
  EXPECT_EQ(counters.device_of_last_launch, 1);
  int current = -1;
  cudaGetDevice(&current);
  EXPECT_EQ(current, 0);
  options.device = 2;
  EXPECT_TRUE(refuses<DeviceError>([&] { Engine(grid, options); }, "no CUDA device 2"));
}

TEST_F(Device, EveryFailingCallThrowsAndOnlyPassingFailuresAreRecoveredFrom) {
  Random random(1);
  const Sensor small{4, 2 * kPi, 1, 1};
  for (const Map& map : {Map(random.grid(9, 7)), Map(random.octree(4))}) {
    const std::vector<Pose> few = random.poses(map, 3);
    const auto query = [&](Engine& engine) {
      map.dimensions() == 2 ? engine.update({1, 1, 1, 1}, std::vector<float>{0.3F})
                            : engine.update({{{0, 0, 0}, 0, 0.3F}});
      std::vector<double> values = engine.score(few, small).mi;
      values.push_back(engine.best(few, 1, small)[0].mi);
      values.push_back(engine.score_paths({few}, small, {0}).paths[0].mi);
      for (const Method method : {Method::sweep, Method::cast})
        values.push_back(engine.heatmap(small, {method, 0, Overlap::sum, Box{0, 0, 3, 2}}).values[4]);
      return values;
    };
    Engine reference(map, on(Backend::reference));
    const std::vector<double> expected = query(reference);
    for (const Route route : {Route::resident, Route::runs}) {
      machine.integrated = map.dimensions() == 3;
      int failures = 0;
      for (bool failed = true; failed;) {
        machine.calls_until_failure = failures + 1;
        std::optional<Engine> engine;
        failed = refuses<DeviceError>([&] { query(engine.emplace(map, gpu(route))); }, "CUDA: ");
        ASSERT_EQ(failed, machine.calls_until_failure == 0) << "call " << failures + 1 << " is not checked";
        ASSERT_FALSE(emulation::is_busy()) << "after call " << failures + 1;
        machine.calls_until_failure = -1;
        if (engine && machine.permanent_error != cudaSuccess) {
          ASSERT_TRUE(refuses<DeviceError>([&] { engine->score(few, small); }, "LaunchFailure"));
        } else if (engine) {
          ASSERT_TRUE(agree(query(*engine), expected)) << "after call " << failures + 1;
        }
        engine.reset();
        machine.permanent_error = cudaSuccess;  // a new process
        failures += int{failed};
      }
      EXPECT_GT(failures, 30);
    }
  }
}

TEST_F(Device, OnlyChangedRegionsAreUploaded) {
  Random random(2);
  Engine flat(random.grid(900, 900), gpu());
  Engine solid(Octree(0.1, random.leaves(120, 6000)), gpu());
  for (Engine* engine : {&flat, &solid}) {
    const auto uploaded = [&] {
      counters.bytes_uploaded = 0;
      engine->score({{}}, sensor);
      return counters.bytes_uploaded;
    };
    const std::size_t whole = uploaded();
    EXPECT_LT(uploaded(), 1000U);
    engine == &flat ? flat.update({400, 400, 2, 2}, std::vector<float>(4, 1))
                    : solid.update({{{3, 3, 3}, 0, 1}});
    EXPECT_THAT(uploaded(), testing::AllOf(testing::Gt(1000U), testing::Lt(whole / 4)));
  }
}

TEST_F(Device, OnlyTheBestPosesComeBack) {
  const std::vector<Pose> many = Random(4).poses(grid, 5000);
  const std::vector<ScoredPose> best = Engine(grid, gpu(Route::automatic, 0)).best(many, 2, {1, 0, 1});
  EXPECT_EQ(counters.bytes_downloaded, 2U * (8 + 4));
  const std::vector<double> mi = score(grid, many, {1, 0, 1}, gpu()).mi;
  EXPECT_EQ(best.at(0).index, std::size_t(std::max_element(mi.begin(), mi.end()) - mi.begin()));
}

TEST_F(Device, AWarmCallWaitsOnce) {
  machine.integrated = true;
  for (const Map& map : {Map(grid), Map(Random(5).octree())}) {
    Engine engine(map, gpu(Route::automatic, 0));
    const std::vector<Pose> some = Random(5).poses(map, 20);
    const Box window{0, 0, 12, 9, 0, map.dimensions() == 2 ? 1 : 4};
    const std::function<void()> calls[] = {[&] { engine.score(some, sensor); },
                                           [&] { engine.score(some, sensor, Overlap::once); },
                                           [&] { engine.best(some, 3, sensor); },
                                           [&] {
                                             engine.heatmap(sensor, {Method::sweep, 0, Overlap::sum, window});
                                           },
                                           [&] {
                                             engine.heatmap(sensor, {Method::cast, 0, Overlap::sum, window});
                                           }};
    for (const auto& call : calls) {
      call();
      call();
      counters.waits = 0;
      call();
      EXPECT_EQ(counters.waits, 1U) << map.dimensions() << "D, call " << &call - calls;
    }
  }
}

TEST_F(Device, VolumesHaveKernels) {
  Engine engine(Random(6).octree(8), gpu());
  for (const Method method : {Method::sweep, Method::cast})
    EXPECT_EQ(engine.heatmap(sensor, {method}).backend, Backend::cuda);
}

TEST_F(Device, ATableThatIsTooSmallGrowsOrIsDoneInParts) {
  const Grid thin({90, 90, 0.1}, std::vector<float>(8100, 0.01F));
  const std::vector<Path> paths{{thin.centre(20, 30), thin.centre(70, 50)}, {thin.centre(45, 45)}};
  const auto values = [&](const Options& options) {
    const PathScores scores = Engine(thin, options).score_paths(paths, {24, 2 * kPi, 4}, {1});
    EXPECT_EQ(scores.backend, options.backend);
    return values_of(scores);
  };
  for (const std::size_t memory : {32 << 20, 1 << 18})
    EXPECT_TRUE(agree(values(gpu(Route::resident, memory)), values(on(Backend::reference))));
}

TEST_F(Device, AFullTableIsNotProbedAgainAndAgain) {
  const Grid thin({120, 120, 0.1}, std::vector<float>(14400, 0.002F));
  Engine engine(thin, gpu());
  const auto atomics_of_a_call = [&] {
    emulation::compare_and_swaps = 0;
    engine.score(Random(1).poses(thin, 40), {16, 2 * kPi, 10}, Overlap::once);
    return emulation::compare_and_swaps;
  };
  const std::size_t first = atomics_of_a_call();  // its first tables are far too small
  EXPECT_LT(first, 4 * atomics_of_a_call());
}

TEST_F(Device, OnATegraCallbacksAndCancelledCallsFindTheGpuIdle) {
  machine.integrated = true;
  void* memory = nullptr;
  ASSERT_EQ(cudaMallocManaged(&memory, sizeof(int), cudaMemAttachGlobal), cudaSuccess);
  int& calls =
      *static_cast<int*>(memory);  // the application's, so the host may not touch it while kernels run
  for (const Route route : {Route::resident, Route::runs}) {
    for (const int last : {0, 1, 3, 1000000}) {
      Options options = gpu(route, 1 << 20);
      options.progress = [&](double /*fraction*/) { return calls++ < last; };
      Engine engine(grid, options);
      for (const bool poses_or_heatmap : {false, true}) {
        calls = 0;
        const auto call = [&] {
          poses_or_heatmap ? void(engine.score(poses, {64})) : void(engine.heatmap(sensor));
        };
        const bool was_cancelled = refuses<Cancelled>(call, "cancelled");
        EXPECT_EQ(was_cancelled, calls > last);
        EXPECT_FALSE(emulation::is_busy());
      }
    }
  }
  cudaFree(memory);
}

TEST_F(Device, TheBudgetCountsReclaimableMemoryAndHonoursTheOptions) {
  const Grid large = Random(3).grid(600, 600);
  machine.page_cache = machine.memory - (1 << 20);
  EXPECT_TRUE(refuses<DeviceError>([&] { Engine(large, gpu(Route::resident, 0)); }, "route `runs`"));
  EXPECT_NO_THROW(Engine(large, gpu(Route::resident, 16 << 20)));
  machine.integrated = true;
  EXPECT_NO_THROW(Engine(large, gpu(Route::resident, 0)));
}

TEST_F(Device, AnErrorOfTheApplicationsIsLeftToIt) {
  void* memory = nullptr;
  ASSERT_EQ(cudaMalloc(&memory, machine.memory + 1), cudaErrorMemoryAllocation);
  EXPECT_EQ(score(grid, poses, sensor, gpu()).backend, Backend::cuda);
  EXPECT_EQ(cudaGetLastError(), cudaErrorMemoryAllocation);
}

TEST_F(Device, AForkedChildIsToldThatCudaIsGone) {
  Engine engine(grid, gpu());
  const pid_t child = fork();
  if (child == 0) _exit(refuses<DeviceError>([&] { engine.score(poses, sensor); }, "forked") ? 0 : 1);
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

TEST_F(Device, TheSelfTestRunsEveryKernelAndFindsAFaultyDevice) {
  const SelfTestOptions options{Backend::cuda, 1, false};
  const SelfTest sound = self_test(options).at(0);
  EXPECT_TRUE(sound.passed) << sound.worst_job << ": " << sound.worst_error << sound.failure;
  EXPECT_EQ(sound.device, "Emulated GPU, sm_62");
  EXPECT_EQ(counters.kernels.size(), 58U);  // as many as `./run test kernels` lists

  machine.skips_kernels = true;
  const SelfTest faulty = self_test(options).at(0);
  EXPECT_FALSE(faulty.passed);
  EXPECT_GT(faulty.worst_error, 100);
}

TEST_F(Device, TheSelfTestFindsADeviceThatFailsOnlyLargeJobs) {
  machine.most_sound_blocks = 200;
  const SelfTest result = self_test({Backend::cuda, 1}).at(0);
  EXPECT_FALSE(result.passed);
  EXPECT_THAT(result.worst_job, testing::HasSubstr("2d_sweep"));
  EXPECT_TRUE(result.speeds.empty());
}

TEST_F(Device, AJobLargerThanTheMemoryRunsInChunks) {
  machine.memory = 1 << 20;
  const Grid large = Random(3).grid(300, 200);
  const std::vector<Pose> many = Random(3).poses(large, 3000);
  const Sensor near{4, 2 * kPi, 12 * large.resolution()};
  EXPECT_TRUE(refuses<DeviceError>([&] { Engine(large, gpu(Route::resident, 0)); }, "route `runs`"));
  Engine engine(large, gpu(Route::automatic, 0));
  const Scores scores = engine.score(many, near);
  const Heatmap map = engine.heatmap(near);
  EXPECT_EQ(std::pair(scores.backend, map.backend), std::pair(Backend::cuda, Backend::cuda));
  EXPECT_TRUE(agree(scores.mi, score(large, many, near, on(Backend::cpu)).mi));
  EXPECT_TRUE(agree(map.values, heatmap(large, near, on(Backend::cpu)).values));
  EXPECT_LE(counters.most_bytes_held, machine.memory / 2);
}

TEST_F(Device, ThePipelineOverlapsChunksAndReusesItsBuffers) {
  for (const bool integrated : {false, true}) {
    machine.integrated = integrated;
    counters = {};
    Engine engine(grid, gpu(Route::runs, 1 << 20));
    for (int i = 0; i < 2; ++i) engine.score(poses, sensor);
    EXPECT_GT(counters.busy_streams_at_launch, 10U);
    EXPECT_EQ(counters.managed_allocations > 0, integrated);
    EXPECT_EQ(counters.pinned_allocations > 0, !integrated);
    const auto allocations = [] {
      return counters.allocations + counters.pinned_allocations + counters.managed_allocations;
    };
    const std::size_t warm = allocations();
    engine.score(poses, sensor);
    EXPECT_EQ(allocations(), warm);
    EXPECT_GT(engine.kernel_seconds(), 0);
  }
}

TEST_F(Device, LaunchesStayShortForTheWatchdog) {
  machine.watchdog = true;
  machine.multiprocessors = 1;
  Engine engine(grid, gpu());
  const Scores long_beams = engine.score(std::vector<Pose>(6000, poses[0]), {1, 0, 3000});
  EXPECT_EQ(long_beams.backend, Backend::cuda);
  EXPECT_GE(counters.launches, 3U);

  // One thread alone would take too long over this beam, so the host takes it.
  Options wide = gpu();
  wide.model.sigma = 5;
  counters.launches = 0;
  const Scores scores = score(grid, {poses[0]}, {1, 0, 5000}, wide);
  EXPECT_EQ(scores.backend, Backend::cpu);
  EXPECT_EQ(counters.launches, 0U);
  EXPECT_TRUE(agree(scores.mi, score(grid, {poses[0]}, {1, 0, 5000}, on(Backend::reference, wide.model)).mi));
}

void store_one(int* target) { *target = 1; }

void shuffle_in_odd_lanes(long /*unused*/) {
  if (threadIdx.x % 2 == 1) __shfl_down_sync(0xFFFFFFFF, 1, 1);
}

TEST_F(Device, TheEmulatorCatchesHostPointersAndDivergentShuffles) {
  detail::cuda::Stream stream;
  std::vector<int> on_heap(1);
  int on_stack = 0;
  for (int* pointer : {on_heap.data(), &on_stack}) {
    launch_without_nvcc(store_one, 1, 32, stream.get(), pointer);
    EXPECT_TRUE(refuses<DeviceError>([&] { stream.wait(); }, "IllegalAddress"));
    EXPECT_TRUE(refuses<DeviceError>([] { detail::cuda::Stream(); }, "IllegalAddress")) << "it is permanent";
    machine = {};
  }
  launch_without_nvcc(shuffle_in_odd_lanes, 1, 32, stream.get(), 0L);
  EXPECT_TRUE(refuses<DeviceError>([&] { stream.wait(); }, "LaunchFailure"));
}

TEST_F(Device, TheEmulatorCatchesOverrunsAndTheHostTouchingDeviceMemory) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  detail::cuda::Stream stream;
  detail::cuda::DeviceArray<int> array;
  int* memory = array.reserve(4);
  EXPECT_DEATH(store_one(memory), "use-after-poison");
  EXPECT_DEATH((launch_without_nvcc(store_one, 1, 32, stream.get(), memory + 4), stream.wait()),
               "heap-buffer-overflow");
}

TEST_F(Device, TheEmulatorReadsUploadsLateAndClosesManagedMemoryWhileItWorks) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  machine.integrated = true;
  detail::cuda::Stream stream;
  detail::cuda::DeviceArray<int> array;
  void* managed = nullptr;
  cudaMallocManaged(&managed, sizeof(int), cudaMemAttachGlobal);
  std::vector<int> values{1};
  array.assign_copy(values, stream);
  values[0] = 2;
  EXPECT_TRUE(emulation::is_busy());
  EXPECT_DEATH(store_one(static_cast<int*>(managed)), "use-after-poison");
  int arrived = 0;
  stream.download(&arrived, array.data(), 1);
  EXPECT_EQ(arrived, 1);

  array.assign(values.data(), 1, stream);
  values[0] = 3;  // too soon
  stream.download(&arrived, array.data(), 1);
  EXPECT_EQ(arrived, 3);
  store_one(static_cast<int*>(managed));
  cudaFree(managed);
}

}  // namespace
}  // namespace fsmi::test
