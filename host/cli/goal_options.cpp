// The options that name places: --avoid, --region, --mask and --keepout.
#include <algorithm>
#include <sstream>

#include "arguments.hpp"
#include "terminal.hpp"

namespace fsmi::cli {
namespace {

/// Nothing unless all between the commas are numbers.
std::optional<std::vector<double>> numbers_in(const std::string& list) {
  std::vector<double> numbers;
  std::istringstream words(list);
  for (std::string word; std::getline(words, word, ',');) {
    std::istringstream in(word);
    if (!(in >> numbers.emplace_back()) || !in.eof()) return {};
  }
  return numbers;
}

/// Reads places from X,Y,X,Y,…, in an octree X,Y,Z,X,Y,Z,…, or from a pose file.
std::vector<Pose> places_in(const std::string& list, const std::string& option, std::size_t dimensions) {
  const std::optional<std::vector<double>> listed = numbers_in(list);
  if (!listed) return load_poses(list, note).poses;
  const std::vector<double>& numbers = *listed;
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
  bool wants_unknown = false;
  for (int y = 0; y < grid.height(); ++y) {
    for (int x = 0; x < grid.width(); ++x) {
      wanted.push_back(mask.is_free(mask.cell_at(grid.centre(x, y))) ? 1 : 0);
      wants_unknown |= wanted.back() != 0 && grid.state(x, y) != CellState::free &&
                       grid.state(x, y) != CellState::occupied;
    }
  }
  if (std::count(wanted.begin(), wanted.end(), 1) == 0) {
    note(file + " has no free (white) cell over the map");
  } else if (!wants_unknown) {
    note(file +
         " wants no unknown cell, so there is nothing to explore; if it marks where the robot must not go, "
         "give it as --keepout");
  }
  return wanted;
}

std::vector<Vector3> corners_in(const std::string& list, const std::string& option, const Map& map) {
  std::vector<Vector3> corners;
  for (const Pose& corner : places_in(list, option, map.dimensions()))
    corners.push_back({corner.x, corner.y, corner.z});
  if (corners.size() < 2) throw InvalidInput(option + " needs a box's 2 corners, or a polygon's 3 or more");
  return corners;
}

void add_keepout(const std::string& value, const Map& map, Keepout& keepout) {
  std::string extension = value.substr(std::min(value.size(), value.rfind('.')));
  std::transform(extension.begin(), extension.end(), extension.begin(),
                 [](unsigned char letter) { return std::tolower(letter); });
  if (numbers_in(value) || value == "-" || extension == ".csv" || extension == ".tsv" ||
      extension == ".txt" || extension == ".json") {
    keepout.zones.push_back(corners_in(value, "--keepout", map));
    return;
  }
  const Map mask = map.dimensions() == 2 ? load_placed(value, map.grid()) : load_map(value);
  if (mask.dimensions() != 2) throw InvalidInput(value + ": a mask must be a 2D map");
  const std::vector<float>& cells = mask.grid().occupancy();
  if (std::none_of(cells.begin(), cells.end(), [](float cell) { return cell > kOccupiedAbove; }))
    note(value + " has no occupied (black) cell, so it keeps the robot out of nowhere");
  keepout.masks.push_back(mask.grid());
}

}  // namespace

std::vector<Vector3> Arguments::region_corners(const Map& map) const {
  return region.empty() ? std::vector<Vector3>() : corners_in(region, "--region", map);
}

GoalOptions Arguments::goal_options(const Map& map) const {
  GoalOptions options = goals;
  for (const std::string& list : avoid)
    for (const Pose& place : places_in(list, "--avoid", map.dimensions())) options.avoid.push_back(place);
  for (const std::string& value : keepout) add_keepout(value, map, options.keepout);
  options.region = region_corners(map);
  if (mask_file.empty()) return options;
  if (map.dimensions() == 3) throw InvalidInput("--mask needs a 2D grid; in an octree, give a --region");
  options.mask = load_mask(mask_file, map.grid());
  return options;
}

}  // namespace fsmi::cli
