// What the ROS 2 node shares with the ROS 1 node.
#include "ros/executive.hpp"

#include <nanobind/stl/array.h>

#include "convert.hpp"
#include "ros/markers.hpp"

namespace fsmi::python {
namespace {

using nodes::Decision;
using nodes::Executive;

nodes::Observation to_observation(nb::handle now) {
  const auto robot = field<std::optional<PoseArray>>(now, "robot");
  return {field<double>(now, "seconds"),
          field<double>(now, "wall_seconds"),
          robot ? std::optional(to_poses(*robot).at(0)) : std::nullopt,
          field<std::string>(now, "trouble"),
          field<bool>(now, "has_action_server"),
          to_enum<nodes::GoalStatus>(
              field<std::string>(now, "status"), "status",
              {"unanswered", "active", "succeeded", "aborted", "canceled", "rejected", "lost"}),
          field<int>(now, "goal_subscribers"),
          field<bool>(now, "has_route_subscriber"),
          field<bool>(now, "has_marker_subscriber")};
}

void make_executive(Executive* self, nb::handle settings, const std::string& name) {
  new (self) Executive(
      to_sensor(settings.attr("sensor")), to_options(settings.attr("options")),
      to_goal_options(settings.attr("goals")),
      {field<double>(settings, "patience"), field<std::optional<double>>(settings, "min_goal_distance"),
       field<std::optional<double>>(settings, "turn_cost"), field<bool>(settings, "return_to_start"),
       field<double>(settings, "beyond_frontier")},
      {name, field<double>(settings, "period"), field<std::size_t>(settings, "goal_count")});
}

nb::list markers_for(const Executive& executive, const Decision& decision) {
  const Explorer& explorer = executive.explorer();
  nb::list list;
  for (const nodes::Marker& marker :
       nodes::markers_of(decision.goals, explorer.dropped(), explorer.options().radius))
    list.append(nb::make_tuple(marker.ns, int(marker.type), marker.color, marker.scale,
                               from_poses({marker.pose}), from_poses(marker.points), marker.text));
  return list;
}

}  // namespace

void bind_executive(nb::module_& module) {
  nb::class_<Decision>(module, "Decision")
      .def("status", [](const Decision& self) { return self.status; })
      .def("is_trouble", [](const Decision& self) { return self.is_trouble; })
      .def("is_done", [](const Decision& self) { return self.is_done; })
      .def("tells_the_team", [](const Decision& self) { return self.tells_the_team; })
      .def("command",
           [](const Decision& self) {
             return std::array{"none", "send_by_action", "cancel_action", "publish_on_topic"}.at(
                 int(self.command));
           })
      .def("goal", [](const Decision& self) { return from_poses({self.goal}); })
      .def("route", [](const Decision& self) {
        return from_poses(self.goals.empty() ? Path() : self.goals[0].route);
      });
  nb::class_<Executive>(module, "Executive")
      .def("__init__", make_executive)
      .def("follow", [](Executive& self, const Map& map,
                        double seconds) { return without_gil([&] { return self.follow(map, seconds); }); })
      .def("keep_out_of", [](Executive& self, const Map& mask) { self.keep_out_of(mask.grid()); })
      .def("hear_of_team_goal",
           [](Executive& self, const std::string& robot, double x, double y, double z, double seconds) {
             self.hear_of_team_goal(robot, {x, y, z}, seconds);
           })
      .def("step",
           [](Executive& self, nb::handle now) {
             return without_gil([&, seen = to_observation(now)] { return self.step(seen); });
           })
      .def("hold", [](Executive& self, const std::string& status) { return self.hold(status); })
      .def("dropped", [](const Executive& self) { return from_poses(self.explorer().dropped()); })
      .def("markers", markers_for);
}

}  // namespace fsmi::python
