#include "shared_engine.hpp"

namespace fsmi::python {
namespace {

nb::tuple from_scored(const std::vector<ScoredPose>& scored) {
  std::vector<std::int64_t> indices;
  std::vector<Pose> poses;
  std::vector<double> mi;
  for (const ScoredPose& each : scored) {
    indices.push_back(std::int64_t(each.index));
    poses.push_back(each.pose);
    mi.push_back(each.mi);
  }
  return nb::make_tuple(to_numpy(indices), from_poses(poses), to_numpy(mi));
}

void save_to(const Heatmap& heatmap, const Map& map, const std::string& path, const Reachable* reachable) {
  PictureOptions picture;
  if (reachable != nullptr) picture.reachable = *reachable;
  without_gil([&] {
    OutputFile file(path);
    write_heatmap(file, map, heatmap, picture);
    file.commit();
  });
}

void bind_results(nb::module_& module) {
  nb::class_<Heatmap>(module, "Heatmap")
      .def(
          "values",
          [](Heatmap& heatmap) {
            const std::size_t shape[] = {std::size_t(heatmap.depth), std::size_t(heatmap.height),
                                         std::size_t(heatmap.width)};
            return nb::ndarray<nb::numpy, float>(heatmap.values.data(), 3, shape, nb::handle());
          },
          nb::rv_policy::reference_internal)
      .def("backend", [](const Heatmap& heatmap) { return name(heatmap.backend); })
      .def("max_beams", [](const Heatmap& heatmap) { return heatmap.options.max_beams; })
      .def("window", [](const Heatmap& heatmap) { return from_box(heatmap.options.window.value_or(Box())); })
      .def("best",
           [](const Heatmap& heatmap, const Map& map) {
             const std::optional<ScoredPose> best = best_free_pose(map, heatmap);
             return from_scored(best ? std::vector{*best} : std::vector<ScoredPose>());
           })
      .def("best_reachable",
           [](const Heatmap& heatmap, const Map& map, const Reachable& reachable) {
             const std::optional<ScoredPose> best = best_reachable_pose(map, heatmap, reachable);
             return from_scored(best ? std::vector{*best} : std::vector<ScoredPose>());
           })
      .def("png", [](const Heatmap& heatmap,
                     const Map& map) { return png_of([&] { return draw_heatmap(map, heatmap); }); })
      .def("save", save_to, nb::arg(), nb::arg(), nb::arg().none());
}

nb::object score_paths(SharedEngine& self, const std::vector<PoseArray>& arrays, nb::handle sensor,
                       double step, const std::string& overlap, bool face_along_path, double angle_step,
                       const PoseArray& taken) {
  std::vector<Path> paths(arrays.size());
  std::transform(arrays.begin(), arrays.end(), paths.begin(), to_poses);
  const PathOptions options{step, to_overlap(overlap), face_along_path, angle_step, to_poses(taken)};
  const Sensor beams = to_sensor(sensor);
  const PathScores scores =
      self.use([&](Engine& engine) { return engine.score_paths(paths, beams, options); });
  std::vector<double> numbers;
  for (const PathScore& score : scores.paths)
    numbers.insert(numbers.end(), {score.mi, score.length, score.mi_per_metre});
  return to_numpy(std::move(numbers), {paths.size(), 3});
}

nb::tuple explain(SharedEngine& self, const PoseArray& pose, nb::handle sensor, const std::string& overlap) {
  const Explanation explanation = self.use([&, beams = to_sensor(sensor)](Engine& engine) {
    return engine.explain(to_poses(pose).at(0), beams, to_overlap(overlap));
  });
  std::vector<int> cells;
  std::vector<double> shares;
  for (const auto& [cell, share] : explanation.cells) {
    cells.insert(cells.end(), {cell.x, cell.y, cell.z});
    shares.push_back(share);
  }
  return nb::make_tuple(to_numpy(cells, {shares.size(), 3}), to_numpy(shares));
}

template <class T>
nb::tuple update_block(SharedEngine& self, const Input<T, -1, -1, -1>& patch, int x, int y, int z) {
  const Box region{x, y, int(patch.shape(2)), int(patch.shape(1)), z, int(patch.shape(0))};
  return from_box(self.use([&](Engine& engine) { return engine.update(region, to_vector(patch)); }));
}

}  // namespace

void bind_engine(nb::module_& module) {
  bind_results(module);
  nb::class_<SharedEngine>(module, "Engine")
      .def("__init__", [](SharedEngine* self, const Map& map,
                          nb::handle options) { new (self) SharedEngine(map, to_options(options)); })
      .def("map", [](SharedEngine& self) { return self.use([](Engine& engine) { return engine.map(); }); })
      .def("backend",
           [](SharedEngine& self) { return self.use([](Engine& engine) { return name(engine.backend()); }); })
      .def("fallback_reason",
           [](SharedEngine& self) {
             return self.use([](Engine& engine) { return engine.fallback_reason(); });
           })
      .def("start_gpu",
           [](SharedEngine& self) { return self.use([](Engine& engine) { return engine.start_gpu(); }); })
      .def("gpu_failed",
           [](SharedEngine& self) { return self.use([](Engine& engine) { return engine.gpu_failed(); }); })
      .def("set_weights",
           [](SharedEngine& self, const Input<float, -1>& weights) {
             self.use([&](Engine& engine) { engine.set_weights(to_vector(weights)); });
           })
      .def("set_region",
           [](SharedEngine& self, const PoseArray& corners) {
             self.use([&](Engine& engine) { engine.set_region(to_corners(corners)); });
           })
      .def("score",
           [](SharedEngine& self, const PoseArray& poses, nb::handle sensor, const std::string& overlap) {
             return to_numpy(self.use([&, beams = to_sensor(sensor)](Engine& engine) {
               return engine.score(to_poses(poses), beams, to_overlap(overlap)).mi;
             }));
           })
      .def("best",
           [](SharedEngine& self, const PoseArray& poses, std::size_t k, nb::handle sensor) {
             return from_scored(self.use([&, beams = to_sensor(sensor)](Engine& engine) {
               return engine.best(to_poses(poses), k, beams);
             }));
           })
      .def("viewpoints",
           [](SharedEngine& self, const PoseArray& poses, std::size_t k, nb::handle sensor,
              const PoseArray& taken) {
             return from_scored(self.use([&, beams = to_sensor(sensor)](Engine& engine) {
               return engine.viewpoints(to_poses(poses), k, beams, to_poses(taken));
             }));
           })
      .def("heatmap",
           [](SharedEngine& self, nb::handle sensor, nb::handle options) {
             return self.use([beams = to_sensor(sensor), how = to_heatmap_options(options)](Engine& engine) {
               return engine.heatmap(beams, how);
             });
           })
      .def("best_headings",
           [](SharedEngine& self, nb::handle sensor, nb::handle options) {
             Headings headings = self.use([beams = to_sensor(sensor), how = to_heatmap_options(options)](
                                              Engine& engine) { return engine.best_headings(beams, how); });
             const std::initializer_list<std::size_t> shape{std::size_t(headings.heatmap.depth),
                                                            std::size_t(headings.heatmap.height),
                                                            std::size_t(headings.heatmap.width)};
             return nb::make_tuple(to_numpy(std::move(headings.heatmap.values), shape),
                                   to_numpy(std::move(headings.yaw), shape));
           })
      .def("score_paths", score_paths)
      .def("explain", explain)
      .def("update_floats", update_block<float>)
      .def("update_percent", update_block<std::int8_t>)
      .def("update_leaves",
           [](SharedEngine& self, const Input<int, -1, 3>& corners, const Input<int, -1>& levels,
              const Input<float, -1>& occupancy) {
             return from_box(self.use(
                 [&](Engine& engine) { return engine.update(to_leaves(corners, levels, occupancy)); }));
           })
      .def("follow",
           [](SharedEngine& self, const Map& map) { self.use([&](Engine& engine) { engine.follow(map); }); })
      // A copy, since arrays that Python holds point into the old one.
      .def("follow_with",
           [](SharedEngine& self, const Map& map, Heatmap heatmap) {
             self.use([&](Engine& engine) { engine.follow(map, heatmap); });
             return heatmap;
           })
      .def("refresh", [](SharedEngine& self, Heatmap& heatmap, const std::vector<int>& changed) {
        self.use([&](Engine& engine) { engine.refresh(heatmap, to_box(changed)); });
      });
}

}  // namespace fsmi::python
