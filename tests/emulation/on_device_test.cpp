// Results that stay on the GPU, poses that are there already, and what the host no longer does for it.
#include "emulation/fixture.hpp"
#include "fsmi/device.hpp"

namespace fsmi::test {
namespace {

/// The application's memory and stream.
class Application {
 public:
  Application() {
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMalloc(&memory_, 7 * kMostPoses * sizeof(float));
  }
  Application(const Application&) = delete;
  Application& operator=(const Application&) = delete;
  ~Application() {
    cudaFree(memory_);
    cudaStreamDestroy(stream);
  }

  /// The poses arrive late, so a score that does not follow the stream is wrong.
  template <class Scorer>
  void start(Engine& engine, const std::vector<float>& numbers, const Scorer& scorer) {
    count_ = numbers.size() / (engine.map().dimensions() == 2 ? 3 : 6);
    cudaMemcpyAsync(poses(), numbers.data(), numbers.size() * sizeof(float), cudaMemcpyHostToDevice, stream);
    score_on_device(engine, poses(), count_, scorer, mi(), stream);
  }
  template <class Scorer>
  std::vector<float> score(Engine& engine, const std::vector<float>& numbers, const Scorer& scorer) {
    start(engine, numbers, scorer);
    return scores();
  }
  std::vector<float> scores() const { return fetch(mi(), count_); }
  std::vector<float> fetch(const float* values, std::size_t count) const {
    std::vector<float> copy(count);
    if (count > 0)
      cudaMemcpyAsync(copy.data(), values, count * sizeof(float), cudaMemcpyDeviceToHost, stream);
    cudaStreamSynchronize(stream);
    return copy;
  }

  cudaStream_t stream = nullptr;

 private:
  static constexpr std::size_t kMostPoses = 400;

  float* mi() const { return static_cast<float*>(memory_); }
  float* poses() const { return mi() + kMostPoses; }

  void* memory_ = nullptr;
  std::size_t count_ = 0;
};

/// Rounds the poses to the floats that it returns.
std::vector<float> as_floats(std::vector<Pose>& poses, int dimensions) {
  std::vector<float> numbers;
  for (Pose& pose : poses) {
    for (double Pose::*part : {&Pose::x, &Pose::y, &Pose::z, &Pose::roll, &Pose::pitch, &Pose::yaw}) {
      if (dimensions == 2 && part != &Pose::x && part != &Pose::y && part != &Pose::yaw) continue;
      numbers.push_back(float(pose.*part));
      pose.*part = numbers.back();
    }
  }
  return numbers;
}

/// Off the cells' sides and corners, where the last bit of a pose decides.
std::vector<Pose> nudged(std::vector<Pose> poses) {
  for (Pose& pose : poses)
    pose = {pose.x + 0.0013, pose.y + 0.0007, pose.z + 0.0003, pose.roll, pose.pitch, pose.yaw + 0.013};
  return poses;
}

TEST_F(Device, PosesOnTheDeviceScoreAsOnTheHost) {
  Application application;
  for (int seed = 0; seed < 8; ++seed) {
    machine.integrated = seed % 4 == 3;
    Random random(seed);
    const Map map = seed % 2 == 0 ? Map(random.grid(40, 30)) : Map(random.octree(10));
    Sensor mounted{9, 2.5, 14 * map.resolution(), 3};
    mounted.mount = {0.11, -0.07, 0.05, 0, 0, 0.4};
    std::vector<Pose> some = nudged(random.poses(map, 30));
    some.push_back({-3e5, 7e8, 0, 0, 0, -900});
    const std::vector<float> numbers = as_floats(some, map.dimensions());
    Engine engine(map, gpu());
    Engine reference(map, on(Backend::reference));
    std::vector<float> weights(map.bounds().size());
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = float(i % 5);
    for (const bool is_weighted : {false, true}) {
      if (is_weighted) engine.set_weights(weights), reference.set_weights(weights);
      const std::vector<float> mi = application.score(engine, numbers, mounted);
      EXPECT_TRUE(agree(std::vector<double>(mi.begin(), mi.end() - 1),
                        reference.score({some.begin(), some.end() - 1}, mounted).mi))
          << seed;
      EXPECT_TRUE(std::isfinite(mi.back()));
    }
  }
}

TEST_F(Device, AWarmCallOnTheDeviceNeitherWaitsNorCopies) {
  Application application;
  Engine engine(grid, gpu());
  std::vector<Pose> some = nudged(poses);
  const std::vector<float> numbers = as_floats(some, 2);
  const auto check = [&](const auto& scorer) {
    const std::vector<float> first = application.score(engine, numbers, scorer);
    const emulation::Counters before = counters;
    application.start(engine, numbers, scorer);
    EXPECT_EQ(counters.waits, before.waits);
    EXPECT_EQ(counters.allocations, before.allocations);
    EXPECT_EQ(counters.bytes_downloaded, before.bytes_downloaded);
    EXPECT_LE(counters.bytes_uploaded - before.bytes_uploaded, numbers.size() * sizeof(float));
    EXPECT_TRUE(emulation::is_busy());
    engine.update({5, 5, 9, 9}, std::vector<float>(81, 1));  // which must not overtake the work
    engine.score(some, sensor);
    EXPECT_EQ(application.scores(), first);
    engine.follow(grid);
  };
  check(sensor);
  check(field_on_device(engine, sensor));
}

TEST_F(Device, APoseOnTheDeviceThatIsNotFiniteScoresNan) {
  Application application;
  Engine engine(grid, gpu());
  const auto x = float(poses[0].x);
  const auto y = float(poses[0].y);
  const std::vector<float> numbers{NAN, y, 0, x, INFINITY, 0, x, y, -INFINITY, x, y, 0};
  const auto nan = testing::IsNan();
  EXPECT_THAT(application.score(engine, numbers, sensor),
              testing::ElementsAre(nan, nan, nan, testing::Gt(0)));
  score_on_device(engine, nullptr, 0, sensor, nullptr);
  EXPECT_TRUE(refuses<InvalidInput>([&] { score_on_device(engine, nullptr, 1, sensor, nullptr); }, "null"));
}

TEST_F(Device, AHeatMapStaysOnTheDeviceAndOutlivesItsEngine) {
  const Application application;
  for (const Map& map : {Map(grid), Map(Random(2).octree(6))}) {
    for (const Method method : {Method::sweep, Method::cast}) {
      for (const int stride : {1, 3}) {
        for (const bool free_only : {false, true}) {
          const HeatmapOptions options{method, 0.3, Overlap::sum, {}, stride, {}, free_only};
          std::optional<Engine> engine(std::in_place, map, gpu());
          counters.bytes_downloaded = 0;
          const OnDevice<HeatmapView> kept = heatmap_on_device(*engine, sensor, options);
          const std::size_t downloaded = counters.bytes_downloaded;
          engine.reset();
          const Heatmap expected = Engine(map, on(Backend::cpu)).heatmap(sensor, options);
          const std::vector<float> values = application.fetch(kept.view.values, expected.values.size());
          EXPECT_TRUE(agree(values, expected.values))
              << map.dimensions() << int(method) << stride << free_only;
          EXPECT_LT(downloaded, 100U);
          HeatmapView view = kept.view;
          view.values = values.data();
          for (std::size_t i = 0; i < values.size(); i += 7) {
            const CellIndex cell = expected.cell(i);
            const Pose at = map.centre(cell);
            ASSERT_EQ(view(at.x, at.y, at.z), values[i]);
          }
        }
      }
    }
  }
}

TEST_F(Device, AFieldOnTheDeviceIsTheHostsField) {
  Application application;
  std::vector<Pose> some = nudged(poses);
  const std::vector<float> numbers = as_floats(some, 2);
  Sensor camera{30, 1.2, 3};
  camera.mount = {0.2, 0, 0, 0, 0, 0.5};
  for (const Sensor& beams : {Sensor{72, 2 * kPi, 3}, camera}) {
    Engine engine(grid, gpu());
    const std::vector<float> mi = application.score(engine, numbers, field_on_device(engine, beams));
    const std::vector<double> expected = Engine(grid, on(Backend::cpu)).field(beams)(some);
    const double most = *std::max_element(expected.begin(), expected.end());
    ASSERT_GT(most, 0.1);  // or there would be nothing to compare
    for (std::size_t i = 0; i < mi.size(); ++i) ASSERT_NEAR(mi[i], expected[i], 1e-3 * most) << i;
  }
}

TEST_F(Device, WithoutAGpuNothingStaysOnOne) {
  Engine cpu(grid, on(Backend::cpu));
  EXPECT_TRUE(refuses<DeviceError>([&] { heatmap_on_device(cpu, sensor); }, "back end `cuda`"));
  Engine automatic(grid);
  EXPECT_NE(heatmap_on_device(automatic, sensor).view.values, nullptr);
}

TEST_F(Device, BestHeadingsAreChosenOnTheDevice) {
  const Headings headings = Engine(grid, gpu()).best_headings({12, 1, 3}, {Method::sweep});
  EXPECT_EQ(headings.heatmap.backend, Backend::cuda);
  EXPECT_LE(counters.bytes_downloaded, 9 * headings.yaw.size());
  EXPECT_TRUE(
      agree(headings.heatmap.values,
            Engine(grid, on(Backend::cpu)).best_headings({12, 1, 3}, {Method::sweep}).heatmap.values));
}

TEST_F(Device, AnOctreeThatHasNotChangedIsNotUploadedAgain) {
  const std::vector<Leaf> leaves = Random(2).leaves(60, 2000);
  Engine engine(Octree(0.1, leaves), gpu());
  engine.score({{}}, sensor);
  counters.bytes_uploaded = 0;
  engine.follow(Octree(0.1, leaves));
  engine.score({{}}, sensor);
  EXPECT_LT(counters.bytes_uploaded, 1000U);
}

TEST_F(Device, SlightlyLargerCallsSeldomReallocate) {
  Engine engine(grid, gpu());
  engine.score(std::vector<Pose>(1000, poses[0]), {1, 0, 1});
  int calls_that_allocate = 0;
  for (int i = 1; i <= 20; ++i) {
    counters.allocations = 0;
    engine.score(std::vector<Pose>(1000 + 10 * i, poses[0]), {1, 0, 1});
    calls_that_allocate += int(counters.allocations > 0);
  }
  EXPECT_EQ(calls_that_allocate, 1);
}

}  // namespace
}  // namespace fsmi::test
