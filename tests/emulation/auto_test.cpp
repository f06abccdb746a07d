// Backend::automatic, on a machine with a GPU.
#include <thread>

#include "emulation/fixture.hpp"

namespace fsmi::test {
namespace {

class Auto : public Device {
 protected:
  Scores start_and_score(Engine& engine) const {
    detail::CudaAccount::of_process().checked.clear();
    engine.start_gpu();
    return engine.score(many, sensor);
  }

  const Options automatic{{}, Backend::automatic, 1};
  const std::vector<Pose> many = Random(1).poses(grid, 900);
  const std::vector<double> expected = score(grid, many, sensor, on(Backend::cpu)).mi;
};

TEST_F(Auto, ASmallJobNeverLoadsTheDriver) {
  Engine engine(grid);
  EXPECT_EQ(engine.score({poses[0]}, sensor).backend, Backend::cpu);
  EXPECT_EQ(engine.heatmap(sensor).backend, Backend::cpu);
  EXPECT_EQ(BeamScorer().backend(), Backend::cpu);
  EXPECT_EQ(counters.driver_loads, 0U);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("repay"));
  EXPECT_EQ(counters.allocations, 0U);
}

TEST_F(Auto, ALoopOfShortCallsIsNeverHeldUpToStartIt) {
  detail::BackendChoice choice(automatic);
  struct Side {
    static double guess_seconds(detail::Work /*work*/) { return 1e-9; }
  } cpu;
  int starts = 0;
  detail::GpuSide<Side> side{[&] { return ++starts, std::make_unique<Side>(); }, [] {}};
  // Each is of its own kind, so that its guess counts and not the time of the last.
  const auto call_of = [&](double guess, detail::Work work) {
    choice.begin(1e6);
    choice.run({work, 1e6, guess / 1e6}, cpu, side,
               [](Side& /*chosen*/) { std::this_thread::sleep_for(std::chrono::milliseconds(30)); });
  };
  call_of(0.9, detail::Work::poses);
  detail::CudaAccount::of_process().started = true;
  for (const detail::Work work :
       {detail::Work::once, detail::Work::sweep, detail::Work::three_state_sweep, detail::Work::cast})
    call_of(0.04, work);
  EXPECT_EQ(starts, 0);
  call_of(0.06, detail::Work::runs);
  EXPECT_EQ(starts, 1);
}

TEST_F(Auto, StartingLeavesNothingForLaterCallsOrEngines) {
  Engine engine(grid, automatic);
  EXPECT_TRUE(engine.start_gpu());
  EXPECT_GT(std::exchange(counters.launches, 0), 10U) << "the check";
  engine.follow(Grid({9, 9, grid.resolution()}, std::vector<float>(81, 0.5F)));
  engine.follow(grid);
  EXPECT_TRUE(Engine(grid, automatic).start_gpu());
  EXPECT_EQ(counters.launches, 0U);

  counters.driver_loads = 0;
  EXPECT_EQ(engine.score(many, sensor).backend, Backend::cuda);
  EXPECT_EQ(counters.driver_loads, 0U);
}

TEST_F(Auto, OtherBackEndsCanBeStartedToo) {
  EXPECT_FALSE(Engine(grid, on(Backend::cpu)).start_gpu());
  EXPECT_EQ(counters.driver_loads, 0U);
  machine.skips_kernels = true;
  EXPECT_FALSE(BeamScorer().start_gpu());
  EXPECT_TRUE(refuses<DeviceError>([&] { Engine(grid, gpu()).start_gpu(); }, "disagrees"));
  EXPECT_TRUE(refuses<DeviceError>([&] { BeamScorer(gpu()).start_gpu(); }, "disagrees"));
  machine.skips_kernels = false;
  EXPECT_TRUE(BeamScorer().start_gpu() && Engine(grid, gpu()).start_gpu());
}

TEST_F(Auto, ACheckThatIsCancelledIsMadeAgain) {
  machine.skips_kernels = true;
  Engine engine(grid, automatic);
  {
    const CancelScope scope([] { return true; });
    EXPECT_THROW(engine.start_gpu(), Cancelled);
  }
  EXPECT_FALSE(engine.start_gpu());
}

TEST_F(Auto, TakesAGpuThatWasStartedButNotForOnePose) {
  Engine engine(grid, automatic);
  const Scores scores = start_and_score(engine);
  EXPECT_EQ(std::pair(scores.backend, engine.backend()), std::pair(Backend::cuda, Backend::cuda));
  EXPECT_TRUE(agree(scores.mi, expected));
  EXPECT_EQ(engine.fallback_reason(), "");
  EXPECT_GT(engine.kernel_seconds(), 0);

  const Box changed{3, 3, 9, 9};
  engine.update(changed, std::vector<float>(changed.size(), 0.3F));
  EXPECT_TRUE(agree(engine.score(many, sensor).mi, score(engine.map(), many, sensor, on(Backend::cpu)).mi));
  EXPECT_EQ(engine.score({}, sensor).backend, Backend::cpu);
}

TEST_F(Auto, LeavesBeamsThatTheHostTracesToTheCpu) {
  Options options = automatic;
  options.route = Route::runs;
  Engine engine(grid, options);
  EXPECT_EQ(start_and_score(engine).backend, Backend::cpu);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("faster"));
}

TEST_F(Auto, SaysWhyThereIsNoGpu) {
  const auto expect_reason = [&](const std::string& reason, bool is_failure) {
    Engine engine(grid, automatic);
    EXPECT_EQ(start_and_score(engine).backend, Backend::cpu);
    EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr(reason));
    EXPECT_EQ(engine.gpu_failed(), is_failure);
    EXPECT_TRUE(refuses<DeviceError>([&] { Engine(grid, gpu()); }, reason));
  };
  EXPECT_EQ(system_info().devices.at(0).compute_capability, 62);
  machine.has_kernel_image = false;
  expect_reason("sm_62, which CMAKE_CUDA_ARCHITECTURES", true);
  EXPECT_THAT(system_info().devices.at(0).problem, testing::HasSubstr("NoKernelImage"));
  machine.devices = 0;
  expect_reason("NoDevice", false);
  machine.driver = cudaErrorInsufficientDriver;
  expect_reason("driver", false);
}

TEST_F(Auto, DoesNotTrustAGpuThatDisagrees) {
  machine.skips_kernels = true;
  Engine engine(grid, automatic);
  const Scores scores = start_and_score(engine);
  EXPECT_EQ(scores.backend, Backend::cpu);
  EXPECT_EQ(scores.mi, expected);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("disagrees"));
}

TEST_F(Auto, FinishesOnTheCpuAndStaysThereWhicheverCallFails) {
  const long plenty = 1000000;
  machine.calls_until_failure = plenty;
  {
    Engine engine(grid, automatic);
    start_and_score(engine);
  }
  // The last are those of the job itself, after the check.
  const long calls = plenty - machine.calls_until_failure;
  for (const long call : {1L, 9L, calls / 2, calls - 12, calls - 6, calls - 2, calls - 1, calls}) {
    SCOPED_TRACE(call);
    machine = {};
    machine.calls_until_failure = call;
    Engine engine(grid, automatic);
    const Scores scores = start_and_score(engine);
    EXPECT_EQ(scores.backend, Backend::cpu);
    EXPECT_EQ(scores.mi, expected);
    EXPECT_TRUE(engine.gpu_failed());
    EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("CUDA: "));
    EXPECT_EQ(counters.bytes_held, 0U);

    counters.driver_loads = 0;
    engine.follow(Random(2).grid(80, 70));
    for (int i = 0; i < 5; ++i) EXPECT_EQ(engine.score(many, sensor).backend, Backend::cpu);
    EXPECT_EQ(counters.driver_loads, 0U);
  }
}

}  // namespace
}  // namespace fsmi::test
