// Sites get a look all round. The best of each opening becomes a stop, and the goals are the first stops of a
// tour of them all: greed alone leaves corners behind, and has to drive back for them.
#include "explore/kd_tree.hpp"
#include "explore/stops.hpp"
#include "explore/viewer.hpp"
#include "map/boxes.hpp"
#include "model/check.hpp"
#include "reach/lines.hpp"

namespace fsmi {
namespace {

using detail::Sites;
using detail::Viewer;

constexpr int kHeadings = 36;

/// Each site's worth; 0 for those to avoid, and for those that are not `wanted` if that is given.
std::vector<double> worth_of_sites(Viewer& viewer, const Sites& sites, const GoalOptions& options,
                                   const std::vector<bool>& wanted = {}) {
  const int dimensions = viewer.engine().map().dimensions();
  const auto place_of = [=](const Pose& pose) {
    return Vector3{pose.x, pose.y, dimensions == 2 ? 0 : pose.z};
  };
  std::vector<Vector3> places(options.avoid.size());
  std::transform(options.avoid.begin(), options.avoid.end(), places.begin(), place_of);
  const detail::KdTree avoided(std::move(places), dimensions);
  std::vector<std::size_t> scored;
  std::vector<Pose> poses;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    detail::check_cancelled(site);
    if ((!wanted.empty() && !wanted[site]) ||
        avoided.any_within(place_of(sites[site].pose), options.avoid_radius,
                           [](const Vector3&) { return true; }))
      continue;
    scored.push_back(site);
    poses.push_back(sites[site].pose);
  }
  const std::vector<double> values = viewer.worth_of(poses);
  std::vector<double> worth(sites.size());
  for (std::size_t i = 0; i < scored.size(); ++i) worth[scored[i]] = values[i];
  return worth;
}

/// A robot that looks all round has just done so where it is. What is still unknown there needs another
/// angle.
int away_from_robot(int stop, const Sites& sites, const std::vector<double>& worth, double least,
                    const detail::DistanceField& field) {
  constexpr double kArrived = 0.25;  // metres
  const auto is_here = [&](int site) { return field.distance_to(sites[site].cell) < kArrived; };
  if (!is_here(stop)) return stop;
  for (const Sites::Link& link : sites[stop].links) {
    if (worth[link.site] < least || is_here(link.site)) continue;
    least = worth[link.site];
    stop = link.site;
  }
  return stop;
}

Goal goal_at(const Pose& place, double worth, const detail::DistanceField& field, const Sensor& sensor,
             Engine& engine) {
  Goal goal{place, 0, worth, 0, field.route_to(place)};
  goal.distance = detail::length_in(engine.map(), goal.route);
  // From the way that the robot arrives, which therefore wins a tie.
  const double arriving = goal.route.size() > 1 ? goal.route.end()[-2].yaw : field.start()->yaw;
  std::vector<Pose> poses(is_full_circle(sensor) ? 1 : kHeadings, place);
  for (std::size_t i = 0; i < poses.size(); ++i)
    poses[i].yaw = std::remainder(arriving + 2 * kPi * double(i) / kHeadings, 2 * kPi);
  const ScoredPose best = engine.best(poses, 1, sensor).front();
  goal.route.back() = goal.pose = best.pose;
  goal.mi = best.mi;
  return goal;
}

/// Goals that are done, with the reason. `best` is the highest worth that the robot can reach.
Goals explain_done(detail::Scorer& engine, const detail::DistanceField& field, const Sites& sites,
                   const Sensor& sensor, GoalOptions options, double best) {
  const bool avoiding = !options.avoid.empty();
  options.avoid.clear();
  const detail::Floor& floor = field.floor();
  Viewer viewer(engine, floor.box(), sensor, options);
  const auto any_is_worth_it = [&](const std::vector<double>& worth) {
    return std::any_of(worth.begin(), worth.end(), [&](double each) { return each >= options.done_below; });
  };
  if (avoiding && any_is_worth_it(worth_of_sites(viewer, sites, options)))
    return {{}, Outcome::avoided, "all that is still worth seeing is at goals to avoid"};

  // Stray free cells do not count, so these are places with room for the whole robot.
  const int stride = int(std::clamp(0.25 / floor.map().resolution(), 1.0, 1e4));
  std::vector<Pose> cut_off;
  detail::for_each_tile(floor.box(), stride, [&](const Box& tile) {
    const int index = floor.index({tile.x, tile.y, tile.z});
    if (floor.has_room(index) && !field.reaches(index))
      cut_off.push_back(floor.map().centre(floor.cell(index)));
  });
  if (any_is_worth_it(viewer.worth_of(cut_off)))
    return {{},
            Outcome::unreachable,
            detail::text("all that is still worth seeing is out of reach for a robot of radius ",
                         options.radius, " m")};
  const bool limited = !options.region.empty() || !options.mask.empty();
  return {
      {},
      Outcome::explored,
      detail::text("nothing is left to see", limited ? " in the region" : "", ": the best place is worth ",
                   std::floor(best * 1000) / 1000, ", below ", options.done_below)};
}

}  // namespace

Goals Engine::goals(const Pose& robot, const Sensor& sensor, const GoalOptions& options) {
  detail::Scorer& engine = scorer();
  const CancelScope watch = engine.watch();
  engine.beams_of(sensor);  // checks it
  detail::validate(options, map());
  const Levels& levels = map().levels();
  detail::require(float(levels.free) != float(levels.occupied), "the levels for free and occupied are both ",
                  levels.free, ", so nothing tells where a robot can go");
  const auto held = detail::DistanceField::of(map(), robot, options.radius);
  const detail::DistanceField& field = *held;
  const Sites sites(field);
  engine.begin(1);
  Viewer viewer(engine, field.floor().box(), sensor, options);
  std::vector<double> worth =
      worth_of_sites(viewer, sites, options, detail::near_unknown(sites, field.floor()));
  const auto best_worth = [&] { return *std::max_element(worth.begin(), worth.end()); };
  if (best_worth() < options.done_below) worth = worth_of_sites(viewer, sites, options);
  std::vector<int> stops = detail::plan_stops(sites, worth, options.done_below, field, engine.workers());
  stops.resize(std::min(stops.size(), options.count));

  Goals result{{}, Outcome::exploring, {}};
  if (stops.empty()) {
    result = explain_done(engine, field, sites, sensor, options, best_worth());
  } else if (is_full_circle(sensor)) {
    stops[0] = away_from_robot(stops[0], sites, worth, options.done_below, field);
  }
  for (const int stop : stops)
    result.goals.push_back(goal_at(sites[stop].pose, worth[stop], field, sensor, viewer.engine()));
  engine.finish();
  return result;
}

Heatmap Engine::goal_heatmap(const Sensor& sensor, const GoalOptions& options, std::optional<double> z) {
  detail::Scorer& engine = scorer();
  const CancelScope watch = engine.watch();
  const int dimensions = map().dimensions();
  detail::validate(options, map());
  Heatmap heatmap = blank_heatmap(detail::look_of(sensor, 360, dimensions),
                                  {Method::sweep, 0, Overlap::sum, {}, 1, z, dimensions == 3});
  engine.begin(1);
  HeatmapOptions how = heatmap.options;
  Viewer viewer(engine, *how.window, heatmap.sensor, options);
  if (dimensions == 2)
    how.window = detail::moved(*how.window, viewer.engine().map().cell_at(map().centre({})));
  Heatmap computed = viewer.engine().heatmap(heatmap.sensor, how);
  heatmap.values = std::move(computed.values);
  heatmap.backend = computed.backend;
  // The goal map's unknown is thin enough to pass for free.
  for (std::size_t i = 0; i < heatmap.values.size() && dimensions == 3; ++i) {
    detail::check_cancelled(i);
    if (!map().is_free(heatmap.cell(i))) heatmap.values[i] = 0;
  }
  engine.finish();
  return heatmap;
}

const char* name(Outcome outcome) {
  switch (outcome) {
    case Outcome::exploring: return "exploring";
    case Outcome::unreachable: return "unreachable";
    case Outcome::avoided: return "avoided";
    default: return "explored";
  }
}

}  // namespace fsmi
