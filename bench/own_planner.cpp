// Weights and fields, each on a warm engine.
#include <memory>

#include "jobs.hpp"

namespace bench {
namespace {

template <class Query>
Jobs weighted(const fsmi::Map& map, const Query& query) {
  const auto plain = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto with_weights = std::make_shared<fsmi::Engine>(map, cpu_options());
  std::vector<float> weights(map.bounds().size());
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = float(1 + i % 7);
  with_weights->set_weights(weights);
  return {[=] { return Done{query(*with_weights)}; }, [=] { return Done{query(*plain)}; }};
}

/// 4,096 gentle arcs of 50 steps from one place, as a controller samples them.
std::vector<fsmi::Pose> rollouts(const fsmi::Map& map) {
  const fsmi::Pose start = scattered_poses(map, 1)[0];
  std::vector<fsmi::Pose> poses;
  for (int arc = 0; arc < 4096; ++arc) {
    fsmi::Pose pose = fsmi::planar_pose(start.x, start.y, arc);
    for (int step = 0; step < 50; ++step) {
      pose = fsmi::planar_pose(pose.x + 0.04 * std::cos(pose.yaw), pose.y + 0.04 * std::sin(pose.yaw),
                               pose.yaw + 0.002 * (arc % 64 - 32));
      poses.push_back(pose);
    }
  }
  return poses;
}

Jobs look_up(const fsmi::Map& map, const fsmi::Sensor& sensor) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  const auto field = std::make_shared<fsmi::Field>(engine->field(sensor));
  const std::vector<fsmi::Pose> poses = rollouts(map);
  return {[=] { return Done{double((*field)(poses).size()) * sensor.beams}; },
          [=] { return Done{double(engine->score(poses, sensor).mi.size()) * sensor.beams}; }};
}

Jobs build(const fsmi::Map& map, const fsmi::Sensor& sensor) {
  const auto engine = std::make_shared<fsmi::Engine>(map, cpu_options());
  return {[=] { return Done{double(engine->field(sensor).window().size()) * sensor.beams}; },
          [=] { return Done{double(engine->heatmap(sensor).values.size()) * sensor.beams}; }};
}

}  // namespace

void add_own_planner_benchmarks() {
  for (const fsmi::Overlap overlap : {fsmi::Overlap::sum, fsmi::Overlap::once}) {
    compare(overlap == fsmi::Overlap::sum ? "weights/score" : "weights/once", "no weights", time_at_most(3),
            [=] {
              const fsmi::Map map = map_named("graded");
              return weighted(map, [overlap, poses = scattered_poses(map, 1000)](fsmi::Engine& engine) {
                return double(engine.score(poses, lidar(), overlap).mi.size()) * kBeams;
              });
            });
  }
  for (const std::string name : {"graded", "building31"}) {
    compare("weights/sweep/" + name, "no weights", name == "graded" ? time_at_most(3) : Target(), [=] {
      return weighted(map_named(name), [](fsmi::Engine& engine) {
        return double(engine.heatmap(lidar()).values.size()) * kBeams;
      });
    });
  }
  for (const fsmi::Sensor& sensor :
       {lidar(360), fsmi::Sensor::ust10lx(), fsmi::Sensor{46, fsmi::radians(90), 5}}) {
    const std::string name = std::to_string(sensor.beams) + "_beams";
    compare("field/look_up/" + name, "score", at_least(100),
            [=] { return look_up(map_named("building31"), sensor); });
    compare("field/build/" + name, "a heat map", time_at_most(3),
            [=] { return build(map_named("building31"), sensor); });
  }
}

}  // namespace bench
