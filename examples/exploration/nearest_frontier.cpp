#include "nearest_frontier.hpp"

#include <algorithm>
#include <utility>

namespace {

constexpr double kSmallestFrontier = 0.5;  // metres across
constexpr double kShallowest = 0.3;        // metres of unknown behind it
constexpr double kGivenUpRadius = 0.5;
constexpr int kAzimuths = 16;

double turn(double from, double to) { return std::abs(std::remainder(to - from, 2 * fsmi::kPi)); }

/// As OctoMap has them, so that one scan is enough.
bool is_open(const fsmi::Map& map, const fsmi::CellIndex& cell) {
  const fsmi::CellState state = map.state(cell);
  return state == fsmi::CellState::unknown || (state == fsmi::CellState::uncertain && map.dimensions() == 2);
}

bool is_passed(const fsmi::Map& map, const fsmi::CellIndex& cell) {
  return map.at(cell) < 0.5F && !is_open(map, cell);
}

/// Whether enough frontier cells hang together with this one.
bool is_large_frontier(const fsmi::Map& map, const fsmi::CellIndex& first) {
  const int layers = map.dimensions() - 2;
  const auto is_frontier = [&](const fsmi::CellIndex& c) {
    return is_open(map, c) &&
           (is_passed(map, {c.x - 1, c.y, c.z}) || is_passed(map, {c.x + 1, c.y, c.z}) ||
            is_passed(map, {c.x, c.y - 1, c.z}) || is_passed(map, {c.x, c.y + 1, c.z}) ||
            is_passed(map, {c.x, c.y, c.z - layers}) || is_passed(map, {c.x, c.y, c.z + layers}));
  };
  const double needed = std::pow(kSmallestFrontier / map.resolution(), map.dimensions() - 1) - 0.5;
  std::vector<fsmi::CellIndex> found{first};
  for (std::size_t done = 0; done < found.size() && double(found.size()) < needed; ++done) {
    for (int i = 0; i < (layers == 0 ? 9 : 27); ++i) {
      const fsmi::CellIndex next{found[done].x + i % 3 - 1, found[done].y + i / 3 % 3 - 1,
                                 found[done].z + i / 9 - layers};
      const auto is_next = [&](const fsmi::CellIndex& c) {
        return c.x == next.x && c.y == next.y && c.z == next.z;
      };
      if (is_frontier(next) && std::none_of(found.begin(), found.end(), is_next)) found.push_back(next);
    }
  }
  return double(found.size()) >= needed;
}

}  // namespace

// On the ground a frontier has to be beside the robot. A drone keeps further off, and sees only so far up and
// down.
std::vector<NearestFrontier::Sighting> NearestFrontier::frontier_seen_from(const fsmi::Map& map,
                                                                           const fsmi::Pose& pose) const {
  const bool flies = map.dimensions() == 3;
  const fsmi::CellIndex own = map.cell_at(pose);
  const double cells = (flies ? 1.5 : 0.5) / map.resolution();
  const double deeper = kShallowest / map.resolution();
  std::vector<Sighting> found;
  for (int ray = 0; ray < kAzimuths * (flies ? 3 : 1) && (flies || is_passed(map, own)); ++ray) {
    const int ring = ray / kAzimuths - 1;
    const double yaw = 2 * fsmi::kPi * ray / kAzimuths;
    const fsmi::Vector3 way{std::cos(yaw), std::sin(yaw),
                            flies ? std::tan(ring * 0.4 * robot_.sensor().vfov) : 0};
    for (int i = 1; i <= 2 * cells; ++i) {
      const auto along = [i](int start, double part, double more = 0) {
        return int(std::floor(start + 0.5 + (i / 2.0 + more) * part));
      };
      const fsmi::CellIndex cell{along(own.x, way.x), along(own.y, way.y), along(own.z, way.z)};
      if (is_passed(map, cell)) continue;
      const fsmi::CellIndex behind{along(own.x, way.x, deeper), along(own.y, way.y, deeper),
                                   along(own.z, way.z, deeper)};
      if (!is_open(map, cell) || !is_open(map, behind)) break;
      const auto is_near = [at = map.centre(cell)](const fsmi::Pose& other) {
        return distance(at, other) < kGivenUpRadius;
      };
      if (std::none_of(given_up_.begin(), given_up_.end(), is_near) && is_large_frontier(map, cell))
        found.push_back({map.centre(cell), yaw});
      break;
    }
  }
  return flies && found.size() < 4 ? std::vector<Sighting>() : found;
}

// Goals that are at least a metre away keep the robot moving, and a way ahead saves a turn.
fsmi::Path NearestFrontier::quickest_way(const fsmi::Map& map) const {
  const fsmi::Pose robot = robot_.pose_on_map();
  const auto turn_to = [&](const fsmi::Pose& pose) {
    return turn(robot.yaw, std::atan2(pose.y - robot.y, pose.x - robot.x));
  };
  const auto metres_for = [&](const fsmi::Path& way) {
    double metres =
        turn_to(way[std::min<std::size_t>(way.size() - 1, 8)]) * robot_.speed() / Robot::kTurnRate;
    for (std::size_t i = 1; i < way.size(); ++i) metres += distance(way[i - 1], way[i]);
    return metres;
  };
  const auto is_goal = [&](const fsmi::Pose& pose) { return !frontier_seen_from(map, pose).empty(); };
  const auto is_far_goal = [&](const fsmi::Pose& pose) {
    return distance(pose, robot) >= 1 && is_goal(pose);
  };
  const Robot::WayToNearest way_to_nearest = robot_.ways(map);
  fsmi::Path way = way_to_nearest(is_far_goal);
  if (way.empty()) return way_to_nearest(is_goal);
  if (turn_to(way.back()) < 1 || (map.dimensions() == 3 && fsmi::is_full_circle(robot_.sensor()))) return way;
  const fsmi::Path ahead = way_to_nearest([&, most = metres_for(way)](const fsmi::Pose& pose) {
    return distance(pose, robot) > most || (turn_to(pose) < 1 && is_far_goal(pose));
  });
  return !ahead.empty() && metres_for(ahead) < metres_for(way) && is_goal(ahead.back()) ? ahead : way;
}

bool NearestFrontier::choose(const fsmi::Map& map, double seconds) {
  const fsmi::Pose robot = robot_.pose_on_map();
  fsmi::Path route = quickest_way(map);
  // A camera that starts with its nose to a wall looks round first.
  if (route.empty() && robot_.metres() == 0 && seconds < 10) {
    route = {{robot.x, robot.y, robot.z, 0, 0, robot.yaw + 2}};
    goals_ = {{{route[0], 0, 0, 0, route}}, fsmi::Outcome::exploring, {}};
    return true;
  }
  if (route.empty()) return !std::exchange(goals_, {}).done();

  // A camera faces the most frontier, and of equals the nearest way round.
  fsmi::Pose& goal = route.back();
  frontier_ = frontier_seen_from(map, goal);
  const fsmi::Pose& before = route[route.size() - std::min<std::size_t>(route.size(), 6)];
  const double arriving =
      distance(before, goal) < 0.2 ? robot.yaw : std::atan2(goal.y - before.y, goal.x - before.x);
  const auto in_view = [&](double yaw, const Sighting& other) {
    return turn(yaw, other.yaw) <= robot_.sensor().fov / 2;
  };
  const auto merit = [&](const Sighting& own) {
    return double(std::count_if(frontier_.begin(), frontier_.end(),
                                [&](const Sighting& other) { return in_view(own.yaw, other); })) -
           turn(arriving, own.yaw) / 4;
  };
  goal.yaw =
      fsmi::is_full_circle(robot_.sensor())
          ? arriving
          : std::max_element(frontier_.begin(), frontier_.end(), [&](const Sighting& a, const Sighting& b) {
              return merit(a) < merit(b);
            })->yaw;
  frontier_.erase(std::remove_if(frontier_.begin(), frontier_.end(),
                                 [&](const Sighting& other) { return !in_view(goal.yaw, other); }),
                  frontier_.end());
  goals_ = {{{goal, 0, 0, 0, route}}, fsmi::Outcome::exploring, {}};
  deadline_ =
      seconds + fsmi::Explorer::kPatience + 3 * double(route.size()) * map.resolution() / robot_.speed();
  return true;
}

bool NearestFrontier::step(fsmi::Engine& engine, const fsmi::Pose& /*pose*/, double seconds) {
  const fsmi::Map& map = engine.map();
  const auto is_seen = [&](const Sighting& sighting) { return !is_open(map, map.cell_at(sighting.cell)); };
  frontier_.erase(std::remove_if(frontier_.begin(), frontier_.end(), is_seen), frontier_.end());
  const bool map_is_fresh = map_period_ == 0 || std::fmod(seconds + 0.01, map_period_) < 0.5;
  const bool is_over = report_ == Robot::Report::failed ||
                       (report_ == Robot::Report::reached && map_is_fresh) || seconds > deadline_;
  if (!frontier_.empty() && !is_over) return false;
  for (const Sighting& sighting : frontier_) given_up_.push_back(sighting.cell);
  report_ = Robot::Report::none;
  return choose(map, seconds);
}
