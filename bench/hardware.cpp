// The same jobs on the CPU (all cores) and on the GPU, on warm engines, for comparing machines.
#include <memory>

#include "baseline.hpp"
#include "jobs.hpp"

namespace bench {
namespace {

using Work = std::function<double(fsmi::Engine&)>;  ///< returns its beams

Job on_engine(const fsmi::Map& map, fsmi::Backend backend, fsmi::Route route, const Work& work) {
  fsmi::Options options = cpu_options(0);
  options.backend = backend;
  options.route = route;
  try {
    return [work, backend, engine = std::make_shared<fsmi::Engine>(map, options)] {
      const double before = engine->kernel_seconds();
      Done done{work(*engine)};
      if (backend == fsmi::Backend::cuda)
        done.figures["kernel_only_M_beams/s"] = done.beams / (engine->kernel_seconds() - before) / 1e6;
      return done;
    };
  } catch (const fsmi::DeviceError&) {
    throw Skipped("no GPU");
  }
}

struct Case {
  fsmi::Map map;
  Work work;
  Job yardstick;
};

void add_case(const std::string& name, const std::function<Case()>& make, bool host_can_trace,
              Target target) {
  compare("hardware/cpu/" + name, "yardstick", {}, [=] {
    const Case made = make();
    return Jobs{on_engine(made.map, fsmi::Backend::cpu, {}, made.work), made.yardstick};
  });
  for (const fsmi::Route route : {fsmi::Route::resident, fsmi::Route::runs}) {
    if (route == fsmi::Route::runs && !host_can_trace) continue;
    compare((route == fsmi::Route::runs ? "hardware/gpu_runs/" : "hardware/gpu/") + name, "cpu",
            route == fsmi::Route::runs ? Target() : target, [=] {
              const Case made = make();
              return Jobs{on_engine(made.map, fsmi::Backend::cuda, route, made.work),
                          on_engine(made.map, fsmi::Backend::cpu, {}, made.work)};
            });
  }
}

}  // namespace

void add_hardware_benchmarks() {
  for (std::size_t count = 1; count <= 100000; count *= 10) {
    const auto make = [count] {
      const fsmi::Grid grid = generated_floor(640, false);
      const Work work = [poses = scattered_poses(grid, count)](fsmi::Engine& engine) {
        return double(engine.score(poses, lidar()).mi.size()) * kBeams;
      };
      return Case{
          grid, work,
          yardstick2d(grid, scattered_poses(grid, std::min<std::size_t>(count, 1000)), kBeams, kRange)};
    };
    add_case("poses=" + std::to_string(count), make, true, count == 10000 ? at_least(10) : Target());
  }
  for (const int side : {201, 512, 2048}) {
    const auto make = [side] {
      const fsmi::Grid grid = generated_floor(side, false);
      const int beams = side == 201 ? 60 : kBeams;  // the small one is the size that FPGA designs report
      const Work work = [beams](fsmi::Engine& engine) {
        return double(engine.heatmap(lidar(beams)).values.size()) * beams;
      };
      return Case{grid, work, yardstick2d(grid, cell_centres(grid, side / 40), beams, kRange)};
    };
    add_case("heatmap=" + std::to_string(side), make, false, {});
  }
}

}  // namespace bench
