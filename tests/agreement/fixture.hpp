// What the tests share that hold each variant of a back end to the reference.
#pragma once

#include <map>

#include "agreement/variant.hpp"
#include "support/random_input.hpp"

namespace fsmi::test {

class Agreement : public testing::TestWithParam<Variant> {
 protected:
  void SetUp() override {
    calls = 0;
    if (GetParam().activate) GetParam().activate(true);
    if (GetParam().options.backend == Backend::cuda && system_info().devices.empty())
      GTEST_SKIP() << "no GPU: " << system_info().cuda_problem;
  }
  void TearDown() override {
    if (GetParam().activate) GetParam().activate(false);
  }

  static Options options(const Model& model = {}, int threads = 0) {
    Options options = GetParam().options;
    options.model = model;
    options.threads = threads;
    return options;
  }

  /// Calls check(random, model) for each algorithm, `cases` times a round.
  static void for_models(int cases, const std::function<void(Random&, const Model&)>& check) {
    const int rounds = test_rounds(GetParam().rounds);
    for (int seed = 0; seed < 3 * cases * rounds && !HasFailure(); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      Random random(seed);
      check(random, random.model(kAlgorithms[seed % 3]));
    }
  }

  /// The reference takes most of the time, and every variant asks it the same questions in the same order.
  template <class Compute>
  static auto remembered(Compute compute) {
    static std::map<std::pair<std::string, int>, decltype(compute())> answers;
    const std::string name = testing::UnitTest::GetInstance()->current_test_info()->name();
    const std::pair key(name.substr(0, name.find('/')), calls++);
    if (answers.count(key) == 0) answers[key] = compute();
    return answers[key];
  }
  static inline int calls = 0;

  static std::vector<double> expected_scores(const Map& map, const std::vector<Pose>& poses,
                                             const Sensor& sensor, const Model& model,
                                             Overlap overlap = Overlap::sum) {
    return remembered(
        [&] { return Engine(map, on(Backend::reference, model)).score(poses, sensor, overlap).mi; });
  }

  static std::vector<float> expected_heatmap(const Map& map, const Sensor& sensor, const Model& model,
                                             const HeatmapOptions& how) {
    return remembered([&] { return Engine(map, on(Backend::reference, model)).heatmap(sensor, how).values; });
  }

  static Grid odd_grid(Random& random, int longest) {
    const auto side = [&] {
      return random.one_of({1, 2, random.integer(3, longest), random.integer(3, longest), longest});
    };
    const int width = side();
    return random.grid(width, side());
  }

  static Map any_map(Random& random) {
    return random.integer(0, 1) == 0 ? Map(odd_grid(random, 71)) : Map(random.octree());
  }

  static void check_scores(const Map& map, const std::vector<Pose>& poses, const Sensor& sensor,
                           const Model& model, Overlap overlap = Overlap::sum) {
    const Scores scores = Engine(map, options(model)).score(poses, sensor, overlap);
    // Counting cells once is left to the host unless the map is on the device.
    if (overlap == Overlap::sum || GetParam().options.route == Route::resident)
      EXPECT_EQ(scores.backend, GetParam().options.backend);
    EXPECT_TRUE(agree(scores.mi, expected_scores(map, poses, sensor, model, overlap)));
  }

  static void check_heatmap(const Map& map, const Sensor& sensor, const Model& model,
                            const HeatmapOptions& how, double floor = kScanFloor) {
    EXPECT_TRUE(agree(Engine(map, options(model)).heatmap(sensor, how).values,
                      expected_heatmap(map, sensor, model, how), floor));
  }

  /// With any window, stride, mount and choice of cells.
  static void check_random_heatmap(Random& random, const Model& model, const Map& map, Method method) {
    const bool flat = map.dimensions() == 2;
    HeatmapOptions how{
        method, random.one_of({0.0, flat ? map.grid().info().origin.yaw : kPi / 4, random.real(-4, 4)})};
    how.stride = random.one_of({1, 1, 1, 2, 3});
    how.free_only = random.integer(0, 2) == 0;
    if (!flat || random.integer(0, 2) == 0) how.window = random.window(map, how.stride);
    if (!flat && random.integer(0, 2) == 0)
      how.z = map.resolution() * random.one_of({2.0, random.real(-20, 20)});
    Sensor sensor = random.sensor(map);
    if (random.integer(0, 2) == 0) sensor.mount = random.mount(map);
    check_heatmap(map, sensor, model, how);
  }

  static void check_random_heatmaps(Method method) {
    for_models(5, [&](Random& random, const Model& model) {
      check_random_heatmap(random, model, odd_grid(random, 37), method);
    });
  }

  static void check_random_volumes(Method method) {
    for_models(3, [&](Random& random, const Model& model) {
      check_random_heatmap(random, model, random.octree(random.one_of({8, 24})), method);
    });
  }
};

}  // namespace fsmi::test
