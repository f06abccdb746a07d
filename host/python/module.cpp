// fsmi._core: a plain layer over the public API. The package around it gives Python its names and checks.
#include "cli/program.hpp"
#include "convert.hpp"

namespace fsmi::python {
namespace {

void bind_errors(nb::module_& module) {
  const nb::exception<Error> error(module, "Error");
  const nb::exception<InvalidInput> invalid(module, "InvalidInput",
                                            nb::make_tuple(error, nb::handle(PyExc_ValueError)));
  const nb::exception<DeviceError> device(module, "DeviceError", error);
  const nb::exception<Cancelled> cancelled(module, "Cancelled", error);
}

nb::tuple from_sensor(const Sensor& sensor) {
  return nb::make_tuple(sensor.beams, sensor.fov, sensor.range, sensor.rings, sensor.vfov, sensor.elevation);
}

nb::object directions_of(const Sensor& sensor, int dimensions) {
  std::vector<double> numbers;
  for (const Vector3& d : beam_directions(sensor, dimensions)) numbers.insert(numbers.end(), {d.x, d.y, d.z});
  return to_numpy(numbers, {numbers.size() / 3, 3});
}

void bind_sensors(nb::module_& module) {
  for (const auto& preset : {std::pair{"ust10lx", &Sensor::ust10lx},
                             {"vlp16", &Sensor::vlp16},
                             {"os1_32", &Sensor::os1_32},
                             {"mid360", &Sensor::mid360},
                             {"d435", &Sensor::d435}})
    module.def(preset.first, [make = preset.second] { return from_sensor(make()); });
  module.def("is_full_circle", [](nb::handle sensor) { return is_full_circle(to_sensor(sensor)); });
  module.def("from_optical", [](const Input<double, -1>& n) {
    const Pose optical = n.size() == 7 ? from_quaternion({n(0), n(1), n(2)}, n(3), n(4), n(5), n(6))
                                       : Pose{n(0), n(1), n(2), n(3), n(4), n(5)};
    return from_poses({from_optical(optical)});
  });
  module.def("pinhole", [](int columns, int rows, double fov, double vfov) {
    return directions_of(Sensor::pinhole(columns, rows, fov, vfov, 1), 3);
  });
  module.def("beam_directions",
             [](nb::handle sensor, int dimensions) { return directions_of(to_sensor(sensor), dimensions); });
  module.def("from_quaternions", [](const Input<double, -1, 7>& rows) {
    std::vector<Pose> poses(rows.shape(0));
    for (std::size_t i = 0; i < poses.size(); ++i)
      poses[i] = from_quaternion({rows(i, 0), rows(i, 1), rows(i, 2)}, rows(i, 3), rows(i, 4), rows(i, 5),
                                 rows(i, 6));
    return from_poses(poses);
  });
  module.def("from_matrices", [](const Input<double, -1, 4, 4>& matrices) {
    std::vector<Pose> poses(matrices.shape(0));
    for (std::size_t i = 0; i < poses.size(); ++i)
      poses[i] = from_matrix([&](int row, int column) { return matrices(i, row, column); });
    return from_poses(poses);
  });
  module.def("look_at", [](const Input<double, -1, 6>& rows) {
    std::vector<Pose> poses(rows.shape(0));
    for (std::size_t i = 0; i < poses.size(); ++i)
      poses[i] = look_at({rows(i, 0), rows(i, 1), rows(i, 2)}, {rows(i, 3), rows(i, 4), rows(i, 5)});
    return from_poses(poses);
  });
  module.def("sample_path", [](const PoseArray& path, double step, bool face_along_path, double angle_step) {
    return from_poses(sample_path(to_poses(path), {step, Overlap::once, face_along_path, angle_step}));
  });
}

std::vector<Run> to_runs(const Input<float, -1>& occupancy, const Input<std::uint32_t, -1>& lengths) {
  if (occupancy.size() != lengths.size()) throw InvalidInput("each run needs an occupancy and a length");
  std::vector<Run> runs(lengths.size());
  for (std::size_t i = 0; i < runs.size(); ++i) runs[i] = {occupancy(i), lengths(i)};
  return runs;
}

nb::tuple cast(const Map& map, const PoseArray& poses, nb::handle sensor, nb::handle options,
               bool stop_early) {
  const Options settings = to_options(options);
  const Sensor beams = to_sensor(sensor);
  const auto total = double(poses.shape(0) * beam_directions(beams, map.dimensions()).size());
  std::vector<float> occupancy;
  std::vector<std::uint32_t> lengths;
  BeamBatch all;
  const auto append = [&](const BeamBatch& batch) {
    for (const Run& run : batch.runs) {
      occupancy.push_back(run.occupancy);
      lengths.push_back(run.length);
    }
    all.run_counts.insert(all.run_counts.end(), batch.run_counts.begin(), batch.run_counts.end());
    all.widths.insert(all.widths.end(), batch.widths.begin(), batch.widths.end());
    if (settings.progress && !settings.progress(double(all.size()) / total)) throw Cancelled();
  };
  without_gil([&] {
    cast_beams(map, to_poses(poses), beams, append, {settings.model, stop_early, settings.threads});
  });
  return nb::make_tuple(to_numpy(std::move(occupancy)), to_numpy(std::move(lengths)),
                        to_numpy(std::move(all.run_counts)), to_numpy(std::move(all.widths)));
}

BaselineOptions to_baseline(const std::string& method, nb::handle model, double step) {
  return {to_enum<Baseline>(method, "method", {"smi", "csqmi", "approx_csqmi"}), to_model(model), step};
}

void bind_beams(nb::module_& module) {
  using Doubles = Input<double, -1>;
  module.def("cell_information", [](const Doubles& occupancy, double width, nb::handle model) {
    return to_numpy(without_gil(
        [&, used = to_model(model)] { return cell_information(to_vector(occupancy), width, used); }));
  });
  module.def("uneven_cell_information",
             [](const Doubles& occupancy, const Doubles& boundaries, nb::handle model) {
               return to_numpy(without_gil([&, used = to_model(model)] {
                 return uneven_cell_information(to_vector(occupancy), to_vector(boundaries), used);
               }));
             });
  module.def("run_information", [](const Input<float, -1>& occupancy, const Input<std::uint32_t, -1>& lengths,
                                   double width, nb::handle model) {
    return without_gil(
        [&, used = to_model(model)] { return run_information(to_runs(occupancy, lengths), width, used); });
  });
  module.def(
      "score_beams", [](const Input<float, -1>& occupancy, const Input<std::uint32_t, -1>& lengths,
                        const Input<std::uint32_t, -1>& counts, const Doubles& widths, nb::handle options) {
        return to_numpy(without_gil([&, used = to_options(options)] {
          return BeamScorer(used).score({to_runs(occupancy, lengths), to_vector(counts), to_vector(widths)});
        }));
      });
  module.def("cast_beams", cast);
  module.def("baseline_information", [](const Doubles& occupancy, double width, const std::string& method,
                                        nb::handle model, double step) {
    return without_gil([&, used = to_baseline(method, model, step)] {
      return baseline_information(to_vector(occupancy), width, used);
    });
  });
  module.def("baseline_score", [](const Map& map, const PoseArray& poses, nb::handle sensor,
                                  const std::string& method, nb::handle model, double step) {
    return to_numpy(without_gil([&, beams = to_sensor(sensor), used = to_baseline(method, model, step)] {
      return baseline_score(map, to_poses(poses), beams, used);
    }));
  });
}

int run_command(const std::vector<nb::bytes>& words) {
  std::vector<const char*> arguments(words.size());
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](const nb::bytes& word) { return word.c_str(); });
  return cli::run_program(int(arguments.size()), arguments.data());
}

nb::tuple describe_system() {
  const SystemInfo system = system_info();
  nb::list devices;
  for (const Device& d : system.devices)
    devices.append(
        nb::make_tuple(d.index, d.name, d.compute_capability, d.memory_bytes, d.integrated, d.problem));
  return nb::make_tuple(system.simd, system.threads, devices, system.cuda_problem);
}

}  // namespace
}  // namespace fsmi::python

NB_MODULE(_core, module) {  // NOLINT: nanobind's macro
  using namespace fsmi::python;
  module.attr("version") = fsmi::version();
  module.attr("free_below") = fsmi::kFreeBelow;
  module.def("system_info", describe_system);
  module.def("run_command", run_command);
  module.def("defaults", defaults);
  bind_errors(module);
  bind_maps(module);
  bind_sensors(module);
  bind_beams(module);
  bind_engine(module);
  bind_field(module);
  bind_device(module);
  bind_goals(module);
  bind_executive(module);
}
