#include <cmath>
#include <cstdio>
#include <sstream>

#include "commands.hpp"
#include "outputs.hpp"

namespace fsmi::cli {
namespace {

/// Reads places from X,Y,X,Y,…, in an octree X,Y,Z,X,Y,Z,…, or from a pose file.
std::vector<Pose> places_in(const std::string& list, const std::string& option, std::size_t dimensions) {
  std::vector<double> numbers;
  std::istringstream words(list);
  for (std::string word; std::getline(words, word, ',');) {
    std::istringstream in(word);
    if (!(in >> numbers.emplace_back()) || !in.eof()) return load_poses(list, note).poses;
  }
  if (numbers.size() % dimensions != 0)
    throw InvalidInput(
        option + (dimensions == 2 ? " takes pairs of X,Y" : " takes X,Y,Z for each place in an octree") +
        ", or a pose file");
  std::vector<Pose> places;
  for (std::size_t i = 0; i < numbers.size(); i += dimensions)
    places.push_back({numbers[i], numbers[i + 1], dimensions == 2 ? 0 : numbers[i + 2]});
  return places;
}

/// An array or a bare image has no place in the world, so it is laid over the grid cell for cell.
Map load_placed(const std::string& file, const Grid& grid) {
  try {
    return load_map(file);
  } catch (const InvalidInput&) {
    const Map bare = load_map(file, {{}, grid.resolution(), note});
    if (bare.bounds().width != grid.width() || bare.bounds().height != grid.height())
      throw InvalidInput(file + ": a mask with no YAML file must have the map's size, " +
                         std::to_string(grid.width()) + " x " + std::to_string(grid.height()));
    return Grid(grid.info(), bare.grid().occupancy());
  }
}

/// The cells of `grid` that lie on free cells of the map in the file.
std::vector<std::uint8_t> load_mask(const std::string& file, const Grid& grid) {
  const Map mask = load_placed(file, grid);
  if (mask.dimensions() != 2) throw InvalidInput(file + ": a mask must be a 2D map");
  std::vector<std::uint8_t> wanted;
  for (int y = 0; y < grid.height(); ++y)
    for (int x = 0; x < grid.width(); ++x)
      wanted.push_back(mask.is_free(mask.cell_at(grid.centre(x, y))) ? 1 : 0);
  if (std::count(wanted.begin(), wanted.end(), 1) == 0) note(file + " has no free (white) cell over the map");
  return wanted;
}

GoalOptions goal_options(const Arguments& arguments, const Map& map) {
  GoalOptions options = arguments.goals;
  for (const std::string& list : arguments.avoid)
    for (const Pose& pose : places_in(list, "--avoid", map.dimensions())) options.avoid.push_back(pose);
  if (!arguments.region.empty()) {
    for (const Pose& corner : places_in(arguments.region, "--region", map.dimensions()))
      options.region.push_back({corner.x, corner.y, corner.z});
    if (options.region.size() < 2)
      throw InvalidInput("--region needs a box's 2 corners, or a polygon's 3 or more");
  }
  if (arguments.mask_file.empty()) return options;
  if (map.dimensions() == 3) throw InvalidInput("--mask needs a 2D grid; in an octree, give a --region");
  options.mask = load_mask(arguments.mask_file, map.grid());
  return options;
}

}  // namespace

void run_goal(const Arguments& arguments) {
  Outputs outputs(arguments.outputs, {".png", ".csv"});
  const Sensor sensor = arguments.sensor.sensor();
  Engine engine = arguments.make_engine();
  const Map& map = engine.map();
  const int dimensions = map.dimensions();
  const GoalOptions options = goal_options(arguments, map);

  const Summary summary;
  const Reachable reachable = arguments.reachable(map).value();  // the goals share its distances
  const Goals goals = engine.goals(arguments.robot(map), sensor, options);
  std::fprintf(stderr, "searched %.4g %s metres that the robot can reach: %.3g s\n",
               double(reachable.cell_count()) * std::pow(map.resolution(), dimensions),
               dimensions == 2 ? "square" : "cubic", summary.seconds());
  if (goals.done()) std::fprintf(stderr, "done: %s\n", goals.reason.c_str());
  outputs.write([&](OutputFile& file) {
    file.write(file.extension() == ".csv"
                   ? routes_csv(goals, dimensions)
                   : encode_png(draw_goals(engine, reachable, goals, sensor, options)));
  });
  print(goals_csv(goals, dimensions));
}

}  // namespace fsmi::cli
