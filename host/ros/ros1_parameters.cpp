#include "ros1_parameters.hpp"

#include <ros/names.h>
#include <ros/this_node.h>

#include <sstream>

namespace fsmi::ros1 {
namespace {

/// Leaves `value` alone if the parameter is not set. roscpp's own `param` does so for one of the wrong type
/// too.
template <class T>
void read(const ros::NodeHandle& own, const std::string& name, T& value) {
  if (own.hasParam(name) && !own.getParam(name, value))
    throw InvalidInput(name + " has a value of the wrong type");
}

template <class Enum>
void read_word(const ros::NodeHandle& own, const std::string& name, const std::vector<std::string>& words,
               Enum& value) {
  std::string word = words[std::size_t(value)];
  read(own, name, word);
  const auto found = std::find(words.begin(), words.end(), word);
  if (found == words.end()) {
    std::string message = name + " must be one of";
    for (const std::string& each : words) message += " " + each;
    throw InvalidInput(message + ", not '" + word + "'");
  }
  value = Enum(found - words.begin());
}

/// A list, or the text that a command line makes of one.
std::vector<double> numbers(const ros::NodeHandle& own, const std::string& name) {
  std::vector<double> values;
  std::string text;
  if (!own.getParam(name, text)) read(own, name, values);
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == '[' || c == ']'; }, ' ');
  std::istringstream in(text);
  for (double value = 0; in >> value;) values.push_back(value);
  if (!in.eof()) throw InvalidInput(name + " must be a list of numbers");
  return values;
}

}  // namespace

Parameters::Parameters(const ros::NodeHandle& own) {
  Model& model = options.model;
  policy.beyond_frontier = nodes::kBeyondFrontier;
  for (const auto& [name, value] : {std::pair{"fov", &sensor.fov},
                                    {"range", &sensor.range},
                                    {"max_depth", &sensor.max_depth},
                                    {"free", &levels.free},
                                    {"occupied", &levels.occupied},
                                    {"unknown", &levels.unknown},
                                    {"sigma", &model.sigma},
                                    {"delta_occ", &model.delta_occ},
                                    {"radius", &goals.radius},
                                    {"avoid_radius", &goals.avoid_radius},
                                    {"done_below", &goals.done_below},
                                    {"spacing", &spacing},
                                    {"patience", &policy.patience},
                                    {"beyond_frontier", &policy.beyond_frontier},
                                    {"period", &executive.period},
                                    {"transform_timeout", &transform_timeout}})
    read(own, name, *value);
  for (const auto& [name, value] : {std::pair{"outside", &levels.outside},
                                    {"min_goal_distance", &policy.min_goal_distance},
                                    {"turn_cost", &policy.turn_cost}})
    if (own.hasParam(name)) read(own, name, value->emplace());
  read(own, "beams", sensor.beams);
  read(own, "threads", options.threads);
  read(own, "viewpoints", viewpoints);
  read(own, "paused", paused);
  read(own, "base_frame", base_frame);
  read(own, "return_to_start", policy.return_to_start);
  // Whoever remaps the goals wants them there, and not at the navigator behind their back.
  if (ros::names::resolve(kGoalTopic) == ros::names::resolve(kGoalTopic, false)) action_name = "move_base";
  read(own, "action_name", action_name);
  if (std::string fault; !ros::names::validate(action_name, fault))
    throw InvalidInput("action_name: " + fault);
  int goal_count = int(executive.goal_count);
  read(own, "goal_count", goal_count);
  if (goal_count < 1) throw InvalidInput("goal_count must be at least 1");
  executive.goal_count = goal_count;
  executive.name = ros::this_node::getName();
  if (own.param<std::string>("truncation", "") != "auto") read(own, "truncation", model.truncation);
  read_word(own, "algorithm", {"approx", "uniform", "exact"}, model.algorithm);
  read_word(own, "no_return", {"clears", "ignored"}, model.no_return);
  read_word(own, "values", {"occupancy", "costmap"}, levels.values);
  read_word(own, "backend", {"auto", "reference", "cpu", "cuda"}, options.backend);

  if (const std::vector<double> mount = numbers(own, "mount"); !mount.empty()) {
    if (mount.size() != 6) throw InvalidInput("mount must be x, y, z, roll, pitch and yaw");
    sensor.mount = {mount[0], mount[1], mount[2], mount[3], mount[4], mount[5]};
  }
  if (const std::vector<double> pair = numbers(own, "thresholds"); !pair.empty()) {
    if (pair.size() != 2) throw InvalidInput("thresholds must be low and high");
    levels.thresholds = Thresholds{pair[0], pair[1]};
  }
  const std::vector<double> region = numbers(own, "region");
  if (region.size() % 2 != 0) throw InvalidInput("region must list x and y for each corner");
  for (std::size_t i = 0; i < region.size(); i += 2) goals.region.push_back({region[i], region[i + 1]});
  if (!(transform_timeout > 0)) throw InvalidInput("transform_timeout must be a positive number of seconds");
}

}  // namespace fsmi::ros1
