#include <cmath>
#include <cstdio>

#include "commands.hpp"
#include "outputs.hpp"

namespace fsmi::cli {

void run_goal(const Arguments& arguments) {
  Outputs outputs(arguments.outputs, {".png", ".csv"});
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine(false);
  const Map& map = engine.map();
  const int dimensions = map.dimensions();
  const GoalOptions options = arguments.goal_options(map);

  const Summary summary;
  const Reachable reachable = arguments.reachable(map, options).value();
  const Goals goals = engine.goals(arguments.robot(map), sensor, options);
  std::fprintf(stderr, "searched %.4g %s metres that the robot can reach: %.3g s\n",
               double(reachable.cell_count()) * std::pow(map.resolution(), dimensions),
               dimensions == 2 ? "square" : "cubic", summary.seconds());
  if (goals.done()) std::fprintf(stderr, "done: %s\n", goals.reason.c_str());
  if (goals.outcome == Outcome::shut_in) note(goals.reason);
  outputs.write([&](OutputFile& file) {
    file.write(file.extension() == ".csv"
                   ? routes_csv(goals, dimensions)
                   : encode_png(draw_goals(engine, reachable, goals, sensor, options)));
  });
  print(goals_csv(goals, dimensions));
}

}  // namespace fsmi::cli
