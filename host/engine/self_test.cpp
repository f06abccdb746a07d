#include "fsmi/self_test.hpp"

#include <chrono>

#include "engine/test_jobs.hpp"
#include "fsmi/engine.hpp"
#include "map/boxes.hpp"
#include "model/check.hpp"

namespace fsmi {
namespace detail {
namespace {

constexpr double kTestResolution = 0.1;

struct Subject {
  Options options;
  SelfTest result;
};

std::vector<Subject> subjects_of(const SelfTestOptions& asked) {
  require(asked.backend != Backend::reference,
          "the self-test checks the other back ends against `reference`; ask for auto, cpu or cuda");
  const SystemInfo system = system_info();
  std::vector<Subject> subjects;
  const auto add = [&](Backend backend, int device, const std::string& name) {
    subjects.push_back({{{}, backend, asked.threads, device}, {}});
    subjects.back().result.backend = backend;
    subjects.back().result.device = name;
  };
  if (asked.backend != Backend::cuda)
    add(Backend::cpu, 0,
        text(system.simd, ", ", asked.threads > 0 ? asked.threads : system.threads, " threads"));
  for (const Device& device : system.devices)
    if (asked.backend != Backend::cpu && device.problem.empty())
      add(Backend::cuda, device.index, text(device.name, ", sm_", device.compute_capability));
  if (subjects.empty())
    throw DeviceError(system.devices.empty() ? system.cuda_problem : system.devices[0].problem);
  return subjects;
}

template <class Test>
void unless_failed(Subject& subject, Test test) {
  try {
    if (subject.result.failure.empty()) test();
  } catch (const DeviceError& error) {
    subject.result.failure = error.what();
  }
}

void note_error(double error, const std::string& job, SelfTest& result) {
  if (result.jobs++ > 0 && error <= result.worst_error) return;
  result.worst_error = error;
  result.worst_job = job;
}

void compare_with_reference(const TestJob& job, const Model& model, std::vector<Subject>& subjects) {
  const std::vector<double> expected = job.values({model, Backend::reference, subjects[0].options.threads});
  for (Subject& subject : subjects) {
    unless_failed(subject, [&] {
      Options options = subject.options;
      options.model = model;
      note_error(worst_error(job.values(options), expected, job.floor),
                 text(job.name, ", sigma ", model.sigma, " m"), subject.result);
    });
  }
}

/// Picks the best of so many poses that a GPU sorts them itself.
TestJob best_test_job() {
  const Map map = test_map(2, 40, kTestResolution);
  return {"best poses", [map, poses = test_poses(map, 4200)](const Options& options) {
            std::vector<double> values;
            for (const ScoredPose& best : Engine(map, options).best(poses, 20, {1, 0, 1}))
              values.push_back(best.mi);
            return values;
          }};
}

bool is_sound(const SelfTest& result) { return result.failure.empty() && result.worst_error <= 1; }

/// Heat maps or poses of the size that users have, which take many launches and tiles.
class LargeJob {
 public:
  LargeJob(const char* name, Map map, const Sensor& sensor, Method method)
      : name_(name), map_(std::move(map)), sensor_(sensor), method_(method) {}
  LargeJob(const char* name, const Map& map, const Sensor& sensor, int poses, Overlap overlap = Overlap::sum)
      : name_(name), map_(map), sensor_(sensor), poses_(test_poses(map, poses)), overlap_(overlap) {}

  /// The reference would take minutes, so it checks a sample, and the CPU checks all of a GPU's values.
  void check_and_time(Subject& subject) const {
    Engine engine(map_, subject.options);
    const std::vector<double> all = values(engine);
    const int stride = map_.dimensions() == 2 ? 53 : 17;
    Engine reference(map_, {{}, Backend::reference, subject.options.threads});
    const auto [places, expected] = sample(reference, stride);
    std::vector<double> sampled;
    for (const std::size_t place : places) sampled.push_back(all.at(place));
    double error = worst_error(sampled, expected);
    if (subject.options.backend == Backend::cuda) {
      Engine cpu(map_, {{}, Backend::cpu, subject.options.threads});
      error = std::max(error, worst_error(all, values(cpu)) / 2);  // each has its tolerance
    }
    note_error(error, name_, subject.result);
    if (error <= 1) subject.result.speeds.push_back({name_, beams_per_second(engine)});
  }

 private:
  std::vector<double> values(Engine& engine) const {
    if (!poses_.empty()) return engine.score(poses_, sensor_, overlap_).mi;
    const std::vector<float> cells = engine.heatmap(sensor_, {method_}).values;
    return {cells.begin(), cells.end()};
  }

  /// Every stride-th pose, or cell along each axis: their places among all values, and their own values.
  std::pair<std::vector<std::size_t>, std::vector<double>> sample(Engine& engine, int stride) const {
    std::vector<std::size_t> places;
    if (poses_.empty()) {
      const Heatmap coarse = engine.heatmap(sensor_, {method_, 0, Overlap::sum, {}, stride});
      for (std::size_t i = 0; i < coarse.values.size(); ++i)
        places.push_back(offset_in(map_.bounds(), coarse.cell(i)));
      return {places, {coarse.values.begin(), coarse.values.end()}};
    }
    std::vector<Pose> few;
    for (std::size_t i = 0; i < poses_.size(); i += stride) few.push_back(poses_[places.emplace_back(i)]);
    return {places, engine.score(few, sensor_, overlap_).mi};
  }

  double beams_per_second(Engine& engine) const {
    using Clock = std::chrono::steady_clock;
    double scans = 0;
    std::chrono::duration<double> taken{};
    for (const auto start = Clock::now(); taken.count() < 0.1; taken = Clock::now() - start)
      scans +=
          double(poses_.empty() ? engine.heatmap(sensor_, {method_}).values.size() : values(engine).size());
    return scans * double(beam_directions(sensor_, map_.dimensions()).size()) / taken.count();
  }

  const char* name_;
  Map map_;
  Sensor sensor_;
  Method method_ = Method::automatic;
  std::vector<Pose> poses_;
  Overlap overlap_ = Overlap::sum;
};

void run_large_jobs(Subject& subject) {
  const Map grid = test_map(2, 512, 0.05);
  const Map volume = test_map(3, 100, 0.1);
  const LargeJob jobs[] = {{"2d_sweep", grid, {180}, Method::sweep},
                           {"2d_cast", grid, {20}, Method::cast},
                           {"2d_poses", grid, {180}, 5000},
                           {"2d_once", grid, {180}, 1000, Overlap::once},
                           {"3d_sweep", volume, {30, 2 * kPi, 10, 4}, Method::sweep},
                           {"3d_cast", volume, {5, 2 * kPi, 10, 4}, Method::cast},
                           {"3d_poses", volume, {90}, 400}};
  for (const LargeJob& job : jobs)
    if (is_sound(subject.result)) job.check_and_time(subject);
}

}  // namespace
}  // namespace detail

std::vector<SelfTest> self_test(const SelfTestOptions& options) {
  using namespace detail;
  std::vector<Subject> subjects = subjects_of(options);
  std::vector<TestJob> jobs;
  for (const auto list : {map_test_jobs, planner_test_jobs})
    for (const int dimensions : {2, 3})
      for (TestJob& job : list(dimensions, kTestResolution)) jobs.push_back(std::move(job));
  jobs.push_back(batch_test_job(kTestResolution));
  // Kernels have versions for noise that reaches 3, 5, 8, 10 or more cells, and for gains from a series or a
  // table.
  const Model models[] = {
      {Algorithm::approx, 0.05, 3},     {Algorithm::approx, 0.1, 5, 1.5, NoReturn::ignored},
      {Algorithm::approx, 0.15, 8, 20}, {Algorithm::approx, 0.2, 10},
      {Algorithm::exact, 0.25},         {Algorithm::uniform, 0.07}};
  for (const Model& model : models)
    for (const TestJob& job : jobs) compare_with_reference(job, model, subjects);
  compare_with_reference(best_test_job(), {}, subjects);

  std::vector<SelfTest> results;
  for (Subject& subject : subjects) {
    if (options.speeds) unless_failed(subject, [&] { run_large_jobs(subject); });
    subject.result.passed = is_sound(subject.result);
    results.push_back(subject.result);
  }
  return results;
}

}  // namespace fsmi
