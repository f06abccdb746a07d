// Backend::automatic, on a machine with a GPU.
#include "emulation/fixture.hpp"

namespace fsmi::test {
namespace {

class Auto : public Device {
 protected:
  /// Has the CPU work until it tries the GPU, as if the process had been at it for long. Returns the last
  /// scores.
  Scores score_until_cuda_starts(Engine& engine) const {
    detail::CudaAccount::of_process().cpu_microseconds = 2000000;
    counters.driver_loads = 0;
    Scores scores;
    for (int i = 0; i < 10000 && counters.driver_loads == 0; ++i) scores = engine.score(many, sensor);
    return scores;
  }

  const Options automatic{{}, Backend::automatic, 1};
  const std::vector<Pose> many = Random(1).poses(grid, 600);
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

TEST_F(Auto, TakesTheGpuOnceJobsAddUpButNotForOnePose) {
  Engine engine(grid, automatic);
  const Scores scores = score_until_cuda_starts(engine);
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
  EXPECT_EQ(score_until_cuda_starts(engine).backend, Backend::cpu);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("faster"));
}

TEST_F(Auto, SaysWhyThereIsNoGpu) {
  const auto expect_reason = [&](const std::string& reason, bool is_failure) {
    Engine engine(grid, automatic);
    EXPECT_EQ(score_until_cuda_starts(engine).backend, Backend::cpu);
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
  const Scores scores = score_until_cuda_starts(engine);
  EXPECT_EQ(scores.backend, Backend::cpu);
  EXPECT_EQ(scores.mi, expected);
  EXPECT_THAT(engine.fallback_reason(), testing::HasSubstr("disagrees"));
}

TEST_F(Auto, FinishesOnTheCpuAndStaysThereWhicheverCallFails) {
  const long plenty = 1000000;
  machine.calls_until_failure = plenty;
  {
    Engine engine(grid, automatic);
    score_until_cuda_starts(engine);
  }
  // The last are those of the job itself, after the check.
  const long calls = plenty - machine.calls_until_failure;
  for (const long call : {1L, 9L, calls / 2, calls - 12, calls - 6, calls - 2, calls - 1, calls}) {
    SCOPED_TRACE(call);
    machine = {};
    machine.calls_until_failure = call;
    Engine engine(grid, automatic);
    const Scores scores = score_until_cuda_starts(engine);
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
