// Scans and heat maps in octrees.
#include "baseline.hpp"
#include "jobs.hpp"

namespace bench {
namespace {

constexpr int kAzimuths = 90;

/// Cells for each run, of whole beams.
double compression(const fsmi::Map& map, const std::vector<fsmi::Pose>& poses) {
  double cells = 0;
  double runs = 0;
  const auto count = [&](const fsmi::BeamBatch& batch) {
    for (const fsmi::Run& run : batch.runs) cells += run.length;
    runs += double(batch.runs.size());
  };
  fsmi::cast_beams(map, poses, lidar(kAzimuths), count, {cpu_options().model, false});
  return cells / runs;
}

Jobs scoring(const std::string& name) {
  const fsmi::Map map = map_named(name);
  const std::vector<fsmi::Pose> poses = scattered_poses(map, 100);
  const Job job = [cells_per_run = compression(map, poses), score = score_job(map, poses, lidar(kAzimuths))] {
    Done done = score();
    done.mean = NAN;  // the yardstick's beams end a voxel early, and then see unknown space
    done.figures["cells_per_run"] = cells_per_run;
    return done;
  };
  return {job, yardstick3d(real_map_file(name), poses, kAzimuths, kRange)};
}

/// It counts the beams of free voxels alone.
Jobs free_voxels(const std::string& name, fsmi::Method method, std::optional<double> z, int azimuths,
                 int threads = 1) {
  const fsmi::Map map = map_named(name);
  const fsmi::HeatmapOptions options{method, 0, fsmi::Overlap::sum, {}, 1, z, true};
  const fsmi::Heatmap blank = fsmi::Engine(map, cpu_options()).blank_heatmap(lidar(azimuths), options);
  double beams = 0;
  for (std::size_t i = 0; i < blank.values.size(); ++i)
    beams += map.is_free(blank.cell(i)) ? azimuths * blank.sensor.rings : 0;
  const Job job = [=] {
    fsmi::Engine(map, cpu_options(threads)).heatmap(lidar(azimuths), options);
    return Done{beams};
  };
  return {job, yardstick3d(real_map_file(name), scattered_poses(map, 100), kAzimuths, kRange)};
}

/// The host's half of the work when it traces runs for a GPU.
Jobs casting(const std::string& name) {
  const fsmi::Map map = map_named(name);
  const std::vector<fsmi::Pose> poses = scattered_poses(map, 1000);
  const fsmi::Sensor sensor = lidar(map.dimensions() == 2 ? kBeams : kAzimuths);
  const auto job = [=](int threads) {
    Done done;
    double runs = 0;
    const auto count = [&](const fsmi::BeamBatch& batch) {
      done.beams += double(batch.size());
      runs += double(batch.runs.size());
    };
    fsmi::cast_beams(map, poses, sensor, count, {cpu_options().model, true, threads});
    done.figures["runs_per_beam"] = runs / done.beams;
    return done;
  };
  return {[=] { return job(2); }, [=] { return job(1); }};
}

Jobs million_poses() {
  const fsmi::Map map = map_named("geb079");
  const std::vector<fsmi::Pose> poses = scattered_poses(map, 1000000);
  const fsmi::Sensor sensor{4, 2 * fsmi::kPi, kRange, 1};
  const Job job = [=] {
    std::vector<double> mi(poses.size());
    const auto score = [&] {
      fsmi::Engine(map, cpu_options()).score(poses.data(), poses.size(), sensor, mi.data());
    };
    return Done{4e6, NAN, NAN, {{"extra_MB", peak_megabytes(score)}}};
  };
  return {job, score_job(map, {poses.begin(), poses.begin() + 100000}, sensor)};
}

}  // namespace

void add_octree_benchmarks() {
  for (const std::string name : {"geb079", "power_plant"}) {
    compare("score3d/" + name, "yardstick3d", at_least(25), [=] { return scoring(name); });
    compare("load3d/" + name, "OctoMap's reading", time_at_most(1), [=] {
      const std::string file = real_map_file(name);
      const Job job = [=] {
        const fsmi::Engine engine(fsmi::load_map(file), cpu_options());
        return Done{1, NAN, NAN, {{"map_MB", double(engine.map().octree().memory_bytes()) / 1e6}}};
      };
      return Jobs{job, octomap_reading(file)};
    });
  }
  using fsmi::Method;
  compare("volume/geb079", "yardstick3d", at_least(2500),
          [] { return free_voxels("geb079", Method::automatic, {}, 18); });
  compare("volume/cast/geb079", "yardstick3d", {}, [] { return free_voxels("geb079", Method::cast, {}, 4); });
  compare("volume/power_plant", "yardstick3d", at_least(1800),
          [] { return free_voxels("power_plant", Method::automatic, {}, 6); });
  compare("slice/geb079", "yardstick3d", at_least(420),
          [] { return free_voxels("geb079", Method::automatic, 1, kAzimuths); });
  compare("slice/cast/geb079", "yardstick3d", {},
          [] { return free_voxels("geb079", Method::cast, 1, kAzimuths); });
  compare("two_threads/volume/geb079", "one thread", at_least(1.8), [] {
    return Jobs{free_voxels("geb079", Method::sweep, {}, 18, 2).ours,
                free_voxels("geb079", Method::sweep, {}, 18).ours};
  });
  compare("million_poses/geb079", "a tenth of them", time_at_most(1.2), million_poses);
  for (const std::string name : {"building31", "graded", "geb079", "power_plant"})
    compare("host_casting/" + name, "one thread", {}, [=] { return casting(name); });
}

}  // namespace bench
