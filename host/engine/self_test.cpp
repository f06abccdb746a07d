#include "fsmi/self_test.hpp"

#include <chrono>

#include "engine/test_jobs.hpp"
#include "fsmi/engine.hpp"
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

void compare_with_reference(const TestJob& job, const Model& model, std::vector<Subject>& subjects) {
  const std::vector<double> expected = job.values({model, Backend::reference, subjects[0].options.threads});
  for (Subject& subject : subjects) {
    unless_failed(subject, [&] {
      Options options = subject.options;
      options.model = model;
      const double error = worst_error(job, job.values(options), expected);
      if (subject.result.jobs++ > 0 && error <= subject.result.worst_error) return;
      subject.result.worst_error = error;
      subject.result.worst_job = text(job.name, ", sigma ", model.sigma, " m");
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

/// job(engine) returns how many scans it made.
template <class Job>
void time_job(const char* name, const Map& map, double beams_in_scan, const Job& job, Subject& subject) {
  using Clock = std::chrono::steady_clock;
  Engine engine(map, subject.options);
  job(engine);
  double scans = 0;
  std::chrono::duration<double> taken{};
  for (const auto start = Clock::now(); taken.count() < 0.1; taken = Clock::now() - start)
    scans += double(job(engine));
  subject.result.speeds.push_back({name, scans * beams_in_scan / taken.count()});
}

void time_jobs(Subject& subject) {
  const auto heatmap = [](const Sensor& sensor, Method method) {
    return [=](Engine& engine) { return engine.heatmap(sensor, {method}).values.size(); };
  };
  const auto scores = [](const Map& map, int count, const Sensor& sensor, Overlap overlap) {
    return [=, poses = test_poses(map, count)](Engine& engine) {
      return engine.score(poses, sensor, overlap).mi.size();
    };
  };
  const Map grid = test_map(2, 512, 0.05);
  time_job("2d_sweep", grid, 180, heatmap({180}, Method::sweep), subject);
  time_job("2d_cast", grid, 20, heatmap({20}, Method::cast), subject);
  time_job("2d_poses", grid, 180, scores(grid, 5000, {180}, Overlap::sum), subject);
  time_job("2d_once", grid, 180, scores(grid, 1000, {180}, Overlap::once), subject);
  const Map volume = test_map(3, 100, 0.1);
  time_job("3d_sweep", volume, 120, heatmap({30, 2 * kPi, 10, 4}, Method::sweep), subject);
  time_job("3d_cast", volume, 20, heatmap({5, 2 * kPi, 10, 4}, Method::cast), subject);
  time_job("3d_poses", volume, 1440, scores(volume, 400, {90}, Overlap::sum), subject);
}

}  // namespace
}  // namespace detail

std::vector<SelfTest> self_test(const SelfTestOptions& options) {
  using namespace detail;
  std::vector<Subject> subjects = subjects_of(options);
  std::vector<TestJob> jobs = map_test_jobs(2, kTestResolution);
  for (TestJob& job : map_test_jobs(3, kTestResolution)) jobs.push_back(std::move(job));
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
    if (options.speeds) unless_failed(subject, [&] { time_jobs(subject); });
    subject.result.passed = subject.result.failure.empty() && subject.result.worst_error <= 1;
    results.push_back(subject.result);
  }
  return results;
}

}  // namespace fsmi
