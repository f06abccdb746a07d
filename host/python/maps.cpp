#include "convert.hpp"

namespace fsmi::python {
namespace {

template <class T>
Map make_grid(const Input<T, -1, -1>& cells, double resolution, double x, double y, double yaw,
              nb::handle levels) {
  if (std::int64_t(cells.size()) > kMaxGridCells)
    throw InvalidInput("the array is over the limit of 2^30 cells");
  const GridInfo info{int(cells.shape(1)), int(cells.shape(0)), resolution, planar_pose(x, y, yaw)};
  return without_gil([&, states = to_levels(levels)] { return Grid(info, to_vector(cells), states); });
}

template <class T>
Map make_volume(const Input<T, -1, -1, -1>& cells, double resolution, double x, double y, double z,
                nb::handle levels) {
  if (std::int64_t(cells.size()) > kMaxGridCells)
    throw InvalidInput("the array is over the limit of 2^30 cells");
  const ArrayInfo info{int(cells.shape(2)), int(cells.shape(1)), int(cells.shape(0)), resolution, {x, y, z}};
  return without_gil(
      [&, states = to_levels(levels)] { return Octree::from_array(info, to_vector(cells), states); });
}

/// Calls read(note) without the GIL, and returns its result with the notes.
template <class Read>
auto with_notes(Read read) {
  std::vector<std::string> notes;
  auto result = without_gil([&] { return read([&](const std::string& note) { notes.push_back(note); }); });
  return std::pair(std::move(result), notes);
}

nb::tuple load(const std::string& path, nb::handle levels, std::optional<double> resolution, double x,
               double y, double z) {
  auto [map, notes] = with_notes([&, states = to_levels(levels)](const NoteCallback& note) {
    return load_map(path, {states, resolution, note, {x, y, z}});
  });
  return nb::make_tuple(std::move(map), notes);
}

nb::tuple decode(const nb::bytes& data, bool binary, const std::string& id, double resolution,
                 nb::handle levels) {
  const std::string_view bytes(data.c_str(), data.size());
  auto [map, notes] = with_notes([&, states = to_levels(levels)](const NoteCallback& note) {
    return Map(decode_octomap(bytes, binary, id, resolution, states, note));
  });
  return nb::make_tuple(std::move(map), notes);
}

nb::tuple read_poses(const std::string& path, const std::vector<std::string>& columns) {
  const auto [table, notes] =
      with_notes([&](const NoteCallback& note) { return load_poses(path, note, columns); });
  return nb::make_tuple(from_poses(table.poses), table.has_yaw, notes);
}

nb::tuple read_paths(const std::string& path, const std::vector<std::string>& columns) {
  const auto [table, notes] =
      with_notes([&](const NoteCallback& note) { return load_paths(path, note, columns); });
  nb::list paths;
  for (std::size_t i = 0; i < table.ids.size(); ++i)
    paths.append(
        nb::make_tuple(nb::bytes(table.ids[i].data(), table.ids[i].size()), from_poses(table.paths[i])));
  return nb::make_tuple(paths, table.has_yaw, notes);
}

nb::tuple leaves_of(const Map& map) {
  std::vector<int> corners;
  std::vector<int> levels;
  std::vector<float> occupancy;
  for (const Leaf& leaf : without_gil([&] { return map.octree().leaves(); })) {
    corners.insert(corners.end(), {leaf.corner.x, leaf.corner.y, leaf.corner.z});
    levels.push_back(leaf.level);
    occupancy.push_back(leaf.occupancy);
  }
  return nb::make_tuple(to_numpy(corners, {levels.size(), 3}), to_numpy(levels), to_numpy(occupancy));
}

nb::object states_of(const Map& map) {
  const Grid& grid = map.grid();
  std::vector<std::uint8_t> states;
  states.reserve(grid.occupancy().size());
  for (int y = 0; y < grid.height(); ++y)
    for (int x = 0; x < grid.width(); ++x) states.push_back(std::uint8_t(grid.state(x, y)));
  return to_numpy(std::move(states), {std::size_t(grid.height()), std::size_t(grid.width())});
}

nb::object cells_at(const Map& map, const PoseArray& poses) {
  std::vector<int> cells;
  for (const Pose& pose : to_poses(poses)) {
    if (!std::isfinite(pose.x + pose.y + pose.z)) throw InvalidInput("a position is NaN or infinite");
    const CellIndex cell = map.cell_at(pose);
    cells.insert(cells.end(), {cell.x, cell.y, cell.z});
  }
  return to_numpy(std::move(cells), {poses.shape(0), 3});
}

nb::object centres_of(const Map& map, const Input<int, -1, 3>& cells) {
  std::vector<Pose> centres(cells.shape(0));
  for (std::size_t i = 0; i < centres.size(); ++i)
    centres[i] = map.centre({cells(i, 0), cells(i, 1), cells(i, 2)});
  return from_poses(centres);
}

/// For unpickling: only a percentage can say that a cell is known, although it has the unknown level.
Map with_known(Map map, const Input<int, -1, 2>& cells, std::int8_t percent) {
  for (std::size_t i = 0; i < cells.shape(0); ++i)
    map.grid().set({cells(i, 0), cells(i, 1), 1, 1}, std::vector{percent});
  return map;
}

}  // namespace

void bind_maps(nb::module_& module) {
  nb::class_<Map>(module, "Map")
      .def("dimensions", &Map::dimensions)
      .def("resolution", &Map::resolution)
      .def("bounds", [](const Map& map) { return from_box(map.bounds()); })
      .def("origin",
           [](const Map& map) {
             const Pose origin = map.dimensions() == 2 ? map.grid().info().origin : Pose();
             return nb::make_tuple(origin.x, origin.y, origin.yaw);
           })
      .def(
          "occupancy",
          [](const Map& map) {
            const Grid& grid = map.grid();
            return nb::ndarray<nb::numpy, const float>(
                grid.occupancy().data(), {std::size_t(grid.height()), std::size_t(grid.width())},
                nb::handle());
          },
          nb::rv_policy::reference_internal)
      .def("leaves", leaves_of)
      .def("png", [](const Map& map) { return png_of([&] { return draw_map(map); }); })
      .def("to_array",
           [](const Map& map, const std::vector<int>& numbers) {
             const Box box = to_box(numbers);
             if (box.empty()) return to_numpy(std::vector<float>(), {0, 0, 0});
             return to_numpy(without_gil([&] { return map.octree().to_array(box); }),
                             {std::size_t(box.depth), std::size_t(box.height), std::size_t(box.width)});
           })
      .def("cells_between",
           [](const Map& map, const PoseArray& array) {
             const std::vector<Vector3> corners = to_corners(array);
             return from_box(map.cells_between(corners.at(0), corners.at(1)));
           })
      .def("at",
           [](const Map& map, const PoseArray& poses) {
             std::vector<float> occupancy;
             for (const Pose& pose : to_poses(poses)) occupancy.push_back(map.at(map.cell_at(pose)));
             return to_numpy(occupancy);
           })
      .def("levels", [](const Map& map) { return from_levels(map.levels()); })
      .def("states", states_of)
      .def("cell_at", cells_at)
      .def("centre", centres_of)
      .def("with_known", with_known)
      .def("counts",
           [](const Map& map) {
             const CellCounts counts = without_gil([&] { return count_cells(map); });
             return nb::make_tuple(counts.free, counts.occupied, counts.unknown, counts.other);
           })
      .def("viewpoint_candidates",
           [](const Map& map, nb::handle sensor, double spacing) {
             return from_poses(without_gil(
                 [&, beams = to_sensor(sensor)] { return viewpoint_candidates(map, beams, spacing); }));
           })
      .def("free_poses", [](const Map& map, int stride) {
        return from_poses(without_gil([&] { return free_poses(map, stride); }));
      });
  module.def("grid_of_floats", make_grid<float>);
  module.def("grid_of_percent", make_grid<std::int8_t>);
  module.def("octree", [](const Input<int, -1, 3>& corners, const Input<int, -1>& leaf_levels,
                          const Input<float, -1>& occupancy, double resolution, nb::handle levels) {
    return without_gil([&, states = to_levels(levels)] {
      return Map(Octree(resolution, to_leaves(corners, leaf_levels, occupancy), states));
    });
  });
  module.def("load_map", load, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
  module.def("volume_of_floats", make_volume<float>);
  module.def("volume_of_percent", make_volume<std::int8_t>);
  module.def("decode_octomap", decode);
  module.def("load_poses", read_poses);
  module.def("load_paths", read_paths);
  module.def("changed_cells", [](const Map& before, const Map& after) {
    return from_box(without_gil([&] { return changed_cells(before, after); }));
  });
}

}  // namespace fsmi::python
