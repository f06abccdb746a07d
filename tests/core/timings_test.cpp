// How `auto` divides jobs between two sides whose speeds are made up.
#include "engine/choice/timings.hpp"

#include <cmath>

#include "support/expect.hpp"

namespace fsmi::test {
namespace {

using detail::JobEstimate;
using detail::Timings;
using detail::Work;

struct Speeds {
  double cpu, gpu;  ///< seconds a beam
  double gpu_call = 2e-4;
};

/// The time that `count` jobs take, over the least that they could.
double time_over_best(Timings& timings, const JobEstimate& estimate, const Speeds& speeds, int count) {
  const double cpu = estimate.size * speeds.cpu;
  const double gpu = estimate.size * speeds.gpu + speeds.gpu_call;
  double total = 0;
  for (int i = 0; i < count; ++i) {
    const bool on_gpu = timings.prefers_gpu(estimate);
    timings.record(estimate, on_gpu, on_gpu ? gpu : cpu);
    total += on_gpu ? gpu : cpu;
  }
  return total / count / std::min(cpu, gpu);
}

TEST(Timings, EverySizeEndsOnTheFasterSideWhateverWasGuessed) {
  for (const double gpu : {1e-9, 2e-8, 5e-8, 3e-7}) {
    Timings timings;
    for (const double size : {1e7, 100.0, 1e4, 1e5, 3e8})
      EXPECT_LT(time_over_best(timings, {Work::poses, size, 3e-8, 1e-8}, {3e-8, gpu}, 400), 1.1)
          << gpu << ", " << size;
  }
}

TEST(Timings, KindsOfWorkAreTimedApart) {
  Timings timings;
  const JobEstimate poses{Work::poses, 1e6, 1e-8, 1e-8};
  const JobEstimate sweep{Work::sweep, 1e6, 1e-8, 1e-8};
  time_over_best(timings, poses, {1e-8, 1e-9}, 12);
  time_over_best(timings, sweep, {1e-8, 5e-8}, 12);
  EXPECT_TRUE(timings.prefers_gpu(poses));
  EXPECT_FALSE(timings.prefers_gpu(sweep));
}

TEST(Timings, AColdStartOrABusySpellIsNotHeldAgainstTheGpu) {
  Timings timings;
  const JobEstimate estimate{Work::cast, 1e6, 1e-8, 1e-9};
  timings.record(estimate, true, 0.03);
  EXPECT_LT(time_over_best(timings, estimate, {1e-8, 4e-9}, 400), 1.1);
  EXPECT_LT(time_over_best(timings, estimate, {1e-8, 5e-8}, 400), 1.1);
  time_over_best(timings, estimate, {1e-8, 4e-9}, 200);
  EXPECT_LT(time_over_best(timings, estimate, {1e-8, 4e-9}, 400), 1.1);
}

TEST(Timings, ALoopOnAFarFasterGpuIsNeverHeldUpByTheCpu) {
  Timings timings;
  EXPECT_NEAR(time_over_best(timings, {Work::sweep, 1e7, 1e-8, 1e-9}, {1e-8, 1e-9}, 2000), 1, 1e-9);
}

TEST(Timings, AGpuThatCannotWinIsNotTried) {
  for (const double guess : {5e-8, HUGE_VAL}) {
    Timings timings;
    EXPECT_NEAR(time_over_best(timings, {Work::once, 1e7, 1e-8, guess}, {1e-8, 1e-7}, 100), 1, 1e-9);
  }
}

}  // namespace
}  // namespace fsmi::test
