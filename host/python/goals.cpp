// Where a robot can go, and where it should.
#include "shared_engine.hpp"

namespace fsmi::python {
namespace {

/// From a sequence of maps and of arrays of corners.
Keepout to_keepout(nb::handle items) {
  Keepout keepout;
  for (const nb::handle item : items)
    nb::isinstance<Map>(item) ? keepout.masks.push_back(nb::cast<const Map&>(item).grid())
                              : keepout.zones.push_back(to_corners(nb::cast<PoseArray>(item)));
  return keepout;
}

/// An array of one value for each pose.
template <class T, class Value>
nb::object for_each_pose(const PoseArray& poses, Value value_at) {
  std::vector<T> values;
  for (const Pose& pose : to_poses(poses)) values.push_back(value_at(pose));
  return to_numpy(std::move(values));
}

void bind_reachable(nb::module_& module) {
  nb::class_<Reachable>(module, "Reachable")
      .def("__init__",
           [](Reachable* self, const Map& map, const PoseArray& start, double radius) {
             const std::vector<Pose> poses = to_poses(start);
             without_gil([&] {
               new (self) Reachable(map, poses.empty() ? std::optional<Pose>() : poses[0], radius);
             });
           })
      .def("filter",
           [](const Reachable& self, const PoseArray& array) {
             // A pose's roll carries its row through the filter.
             std::vector<Pose> poses = to_poses(array);
             for (std::size_t i = 0; i < poses.size(); ++i) poses[i].roll = double(i);
             std::vector<std::int64_t> rows;
             for (const Pose& pose : self.filter(std::move(poses))) rows.push_back(std::int64_t(pose.roll));
             return to_numpy(std::move(rows));
           })
      .def("start",
           [](const Reachable& self) {
             const std::optional<Pose>& start = self.start();
             return from_poses(start ? Path{*start} : Path());
           })
      .def("cells",
           [](const Reachable& self, const std::vector<int>& bounds) {
             const Box box = to_box(bounds);
             std::vector<std::uint8_t> cells;
             for (int z = box.z; z < box.z + box.depth; ++z)
               for (int y = box.y; y < box.y + box.height; ++y)
                 for (int x = box.x; x < box.x + box.width; ++x)
                   cells.push_back(std::uint8_t{self.has_cell({x, y, z})});
             return to_numpy(std::move(cells),
                             {std::size_t(box.depth), std::size_t(box.height), std::size_t(box.width)});
           })
      .def("has_pose",
           [](const Reachable& self, const PoseArray& poses) {
             return for_each_pose<std::uint8_t>(poses, [&](const Pose& pose) { return self.has_pose(pose); });
           })
      .def("distance_to",
           [](const Reachable& self, const PoseArray& poses) {
             return for_each_pose<double>(poses, [&](const Pose& pose) { return self.distance_to(pose); });
           })
      .def("route_to", [](const Reachable& self, const PoseArray& pose) {
        return from_poses(self.route_to(to_poses(pose).at(0)));
      });
  module.def("reachable_for_goals",
             [](const Map& map, const PoseArray& start, nb::handle options, nb::handle sensor) {
               return without_gil(
                   [&, poses = to_poses(start), how = to_goal_options(options), beams = to_sensor(sensor)] {
                     return Reachable(map, poses.empty() ? std::optional<Pose>() : poses[0], how, beams);
                   });
             });
  module.def("blocked_at", [](const Map& map, const std::vector<PoseArray>& arrays, double radius,
                              nb::handle keepout) {
    std::vector<Path> paths(arrays.size());
    std::transform(arrays.begin(), arrays.end(), paths.begin(), to_poses);
    std::vector<Pose> places;
    for (const std::optional<Pose>& place :
         without_gil([&, zones = to_keepout(keepout)] { return blocked_at(map, paths, radius, zones); }))
      places.push_back(place.value_or(Pose{NAN, NAN}));
    return from_poses(places);
  });
}

nb::list list_of(const Goals& goals) {
  nb::list list;
  for (const Goal& goal : goals.goals)
    list.append(
        nb::make_tuple(from_poses({goal.pose}), goal.mi, goal.worth, goal.distance, from_poses(goal.route)));
  return list;
}

Picture picture_of(const Goals& goals, const Map& map, const PoseArray& robot, const Sensor& sensor,
                   const GoalOptions& options) {
  Engine engine(map);
  return draw_goals(engine, Reachable(map, to_poses(robot).at(0), options, sensor), goals, sensor, options);
}

nb::bytes goals_png(const Goals& goals, const Map& map, const PoseArray& robot, nb::handle sensor,
                    nb::handle options) {
  return png_of([&, beams = to_sensor(sensor), how = to_goal_options(options)] {
    return picture_of(goals, map, robot, beams, how);
  });
}

void save_goals(const Goals& goals, const Map& map, const PoseArray& robot, nb::handle sensor,
                nb::handle options, const std::string& path) {
  without_gil([&, beams = to_sensor(sensor), how = to_goal_options(options)] {
    OutputFile file(path);
    if (file.extension() == ".png") {
      file.write(encode_png(picture_of(goals, map, robot, beams, how)));
    } else if (file.extension() == ".csv") {
      file.write(routes_csv(goals, map.dimensions()));
    } else {
      throw InvalidInput(path + ": the extension must be .png or .csv");
    }
    file.commit();
  });
}

}  // namespace

GoalOptions to_goal_options(nb::handle options) {
  GoalOptions result{field<std::size_t>(options, "count"), field<double>(options, "radius"),
                     to_poses(field<PoseArray>(options, "avoid")), field<double>(options, "avoid_radius")};
  result.region = to_corners(field<PoseArray>(options, "region"));
  if (!options.attr("mask").is_none())
    result.mask = to_vector(field<Input<std::uint8_t, -1, -1>>(options, "mask"));
  result.done_below = field<double>(options, "done_below");
  result.keepout = to_keepout(options.attr("keepout"));
  return result;
}

void bind_goals(nb::module_& module) {
  bind_reachable(module);
  nb::class_<Goals>(module, "Goals")
      .def("list", list_of)
      .def("outcome", [](const Goals& goals) { return name(goals.outcome); })
      .def("reason", [](const Goals& goals) { return goals.reason; })
      .def("png", goals_png)
      .def("save", save_goals);
  module.def("goals",
             [](SharedEngine& engine, const PoseArray& robot, nb::handle sensor, nb::handle options) {
               return engine.use([&, beams = to_sensor(sensor), how = to_goal_options(options)](Engine& own) {
                 return own.goals(to_poses(robot).at(0), beams, how);
               });
             });
  module.def(
      "goal_heatmap",
      [](SharedEngine& engine, nb::handle sensor, nb::handle options, std::optional<double> z) {
        return engine.use([z, beams = to_sensor(sensor), how = to_goal_options(options)](Engine& own) {
          return own.goal_heatmap(beams, how, z);
        });
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  // The Python layer's lock keeps an explorer to one thread at a time.
  nb::class_<Explorer>(module, "Explorer")
      .def(
          "__init__",
          [](Explorer* self, nb::handle sensor, nb::handle options, double patience,
             std::optional<double> min_goal_distance, std::optional<double> turn_cost, bool return_to_start,
             double beyond_frontier) {
            new (self) Explorer(to_sensor(sensor), to_goal_options(options),
                                {patience, min_goal_distance, turn_cost, return_to_start, beyond_frontier});
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg())
      .def("step",
           [](Explorer& self, SharedEngine& engine, const PoseArray& robot, double seconds) {
             return engine.use([&](Engine& own) { return self.step(own, to_poses(robot).at(0), seconds); });
           })
      .def("set_options",
           [](Explorer& self, nb::handle options) { self.set_options(to_goal_options(options)); })
      .def("goals", [](const Explorer& self) { return self.goals(); })
      .def("dropped", [](const Explorer& self) { return from_poses(self.dropped()); })
      .def("trail", [](const Explorer& self) { return from_poses(self.trail()); })
      .def("reached", &Explorer::reached)
      .def("failed", &Explorer::failed)
      .def("restart", &Explorer::restart);
}

}  // namespace fsmi::python
