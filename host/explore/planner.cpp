#include "explore/planner.hpp"

#include "explore/far_region.hpp"
#include "explore/tour.hpp"
#include "explore/viewpoints.hpp"
#include "reach/lines.hpp"
#include "reach/route.hpp"
#include "reach/start.hpp"

namespace fsmi::detail {
namespace {

constexpr std::size_t kLongestTour = 64;

Rules rules_for(const Engine& engine, const GoalOptions& options, const Pose& robot, bool crosses_specks) {
  const Map& map = engine.map();
  const Levels& levels = map.levels();
  require(float(levels.free) != float(levels.occupied), "the levels for free and occupied are both ",
          levels.free, ", so nothing tells where a robot can go");
  return with_weights(engine,
                      {options, true, map.dimensions() == 3, crosses_specks && map.dimensions() == 2, robot});
}

bool is_limited(const GoalOptions& options) { return !options.region.empty() || !options.mask.empty(); }

}  // namespace

Planner::Planner(const Engine& engine, const Sensor& sensor, const GoalOptions& options, const Pose& robot,
                 bool crosses_specks)
    : sensor_(sensor),
      part_of_circle_(detail::part_of_circle(sensor)),
      engine_options_(engine.options()),
      engine_weights_(weights_of(engine).numbers()),
      roadmap_(engine.map(), rules_for(engine, options, robot, crosses_specks)),
      paths_(roadmap_.graph()) {}

bool Planner::can_follow(const Engine& engine) const {
  const auto settings = [](const Options& given) {
    return std::tie(given.backend, given.threads, given.device, given.model.algorithm, given.model.delta_occ,
                    given.model.no_return);
  };
  const Levels& levels = engine.map().levels();
  return roadmap_.can_follow(engine.map()) && settings(engine.options()) == settings(engine_options_) &&
         weights_of(engine).numbers() == engine_weights_ && float(levels.free) != float(levels.occupied);
}

void Planner::follow(const Map& map, const Marks& marks, const Pose& robot) {
  const std::vector<Box> changes = roadmap_.follow(map, marks);
  if (!changes.empty()) {
    views_[int(Scope::unavoided)].reset();  // it is only needed at the end
    for (std::optional<Views>& views : views_)
      if (views) views->follow(changes);
  }
  robot_ = robot;
  start_ = first_cell_at(robot);
  paths_ = Dijkstra(roadmap_.graph());
  if (start_) paths_.search({roadmap_.vertex_at(*start_)});
}

const Roadmap& Planner::roadmap_without_known_air() {
  const PlanningMap& map = roadmap_.map();
  if (!hopeful_roadmap_) {
    Rules rules = map.rules();
    rules.known_air = false;
    hopeful_roadmap_.emplace(map.source(), std::move(rules));
  }
  hopeful_roadmap_->follow(map.source(), map.marks());
  return *hopeful_roadmap_;
}

Views& Planner::views(Scope scope) {
  constexpr Cell kClosing[] = {kClosed | kAvoided | kUnwanted, kClosed | kAvoided, kClosed | kUnwanted};
  std::optional<Views>& views = views_[int(scope)];
  return views ? *views : views.emplace(roadmap_, sensor_, kClosing[int(scope)], engine_options_);
}

std::optional<CellIndex> Planner::first_cell_at(const Pose& pose) const {
  return first_cell_for(roadmap_, pose, start_reach(roadmap_.map(), sensor_));
}

void Planner::require_standing_room() const {
  if (!start_) detail::require_standing_room(roadmap_.space(), robot_, start_reach(roadmap_.map(), sensor_));
}

Path Planner::route_to(const Pose& pose) const {
  if (!start_ || !reaches(pose)) return {};
  const CellIndex last = lattice().cell_at(pose);
  const Pose start = are_equal(*start_, lattice().cell_at(robot_)) ? robot_ : lattice().centre(*start_);
  return route_along(roadmap_.space(), robot_, start,
                     cells_along(roadmap_, *start_, paths_.path_to(roadmap_.vertex_at(last)), last), pose);
}

// Greed alone leaves corners behind, and has to drive back for them. So the viewpoints are put into a tour.
std::vector<Candidate> Planner::plan(const Preferences& preferences) {
  std::vector<int> order = tour(viewpoints(Scope::region, preferences), preferences);
  const Scope scope = order.empty() && is_limited(options()) ? Scope::anywhere : Scope::region;
  if (scope == Scope::anywhere) order = towards_region(preferences);
  Views& own = views(scope);
  if (options().count > 1) put_openings_first(roadmap_, own.map(), order);
  order.resize(std::min(order.size(), options().count));
  const std::vector<double> worth = own.worth_of(order, Search::everywhere);
  std::vector<Candidate> candidates;
  candidates.reserve(order.size());
  for (const int vertex : order) candidates.push_back({own.pose_of(vertex), worth[vertex], scope});
  return candidates;
}

std::vector<int> Planner::candidates_by(const std::vector<double>& worth, const Preferences& preferences,
                                        Room room) const {
  std::vector<int> vertices;
  for (const int vertex : paths_.found())
    if (worth[vertex] >= options().done_below && (roadmap_[vertex].room & room) != 0 &&
        !(preferences.is_excluded && preferences.is_excluded(roadmap_.pose_of(vertex))))
      vertices.push_back(vertex);
  return vertices;
}

std::vector<Viewpoint> Planner::viewpoints(Scope scope, const Preferences& preferences) {
  std::vector<Viewpoint> found;
  for (const Search search : {Search::near_frontiers, Search::everywhere}) {
    const std::vector<double> worth = views(scope).worth_of(paths_.found(), search);
    // A mapper's noise can shut a robot into a tight place, so those come last.
    for (const Room room : {kSpare, kFits, kPassable}) {
      found = choose_viewpoints(roadmap_, views(scope).map(), worth, candidates_by(worth, preferences, room));
      if (preferences.leaves_crumbs) leave_crumbs(roadmap_, paths_, found);
      if (!found.empty()) return found;
    }
  }
  return found;
}

std::vector<int> Planner::tour(std::vector<Viewpoint> viewpoints, const Preferences& preferences) const {
  if (viewpoints.empty()) return {};
  // A tour's cost grows fast with its length, so the poorest and furthest come after it.
  const auto promise = [&](const Viewpoint& each) {
    return std::log(each.weight) - 4 * paths_.distance_to(each.vertex) / lengths().horizon;
  };
  if (viewpoints.size() > kLongestTour)
    std::stable_sort(viewpoints.begin(), viewpoints.end(),
                     [&](const Viewpoint& a, const Viewpoint& b) { return promise(a) > promise(b); });

  TourProblem problem{{}, {}, {}, lengths().horizon};
  std::vector<int> vertices;
  for (std::size_t i = 0; i < std::min(viewpoints.size(), kLongestTour); ++i) {
    const int vertex = viewpoints[i].vertex;
    const std::vector<int> path = paths_.path_to(vertex);
    const Pose ahead = roadmap_.pose_of(path[std::min<std::size_t>(3, path.size() - 1)]);
    const double turn =
        path.size() < 3 ? 0 : turn_between(robot_.yaw, std::atan2(ahead.y - robot_.y, ahead.x - robot_.x));
    vertices.push_back(vertex);
    problem.weights.push_back(viewpoints[i].weight);
    problem.from_robot.push_back(paths_.distance_to(vertex) + preferences.turning * turn);
  }
  problem.between = distances_between(roadmap_, paths_.found(), vertices);
  std::vector<int> order = plan_tour(problem);
  for (int& place : order) place = vertices[place];
  for (std::size_t i = order.size(); i < viewpoints.size(); ++i) order.push_back(viewpoints[i].vertex);
  return order;
}

std::vector<int> Planner::towards_region(const Preferences& preferences) {
  constexpr double kDetour = 2;  // a way through the unknown is seldom straight
  const std::vector<double> worth = views(Scope::anywhere).worth_of(paths_.found(), Search::near_frontiers);
  std::vector<int> candidates = candidates_by(worth, preferences, kFits);
  if (candidates.empty()) return {};
  const std::vector<float> onwards = distances_to_region(roadmap_, paths_, views(Scope::anywhere).map());
  std::vector<int> leading;
  std::copy_if(paths_.found().begin(), paths_.found().end(), std::back_inserter(leading),
               [&](int vertex) { return std::isfinite(onwards[vertex]); });
  Dijkstra near(roadmap_.graph());
  near.search(leading, lengths().near_frontier);
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(),
                                  [&](int vertex) { return !near.has_found(vertex); }),
                   candidates.end());
  if (candidates.empty()) return {};
  std::vector<int> order;
  for (const Viewpoint& viewpoint :
       choose_viewpoints(roadmap_, views(Scope::anywhere).map(), worth, candidates))
    order.push_back(viewpoint.vertex);
  const auto cost = [&](int vertex) {
    return paths_.distance_to(vertex) + kDetour * onwards[near.source_of(vertex)];
  };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return cost(a) < cost(b); });
  return order;
}

std::optional<Candidate> Planner::further_off(const Candidate& near, double least, double within,
                                              const Preferences& preferences) {
  Dijkstra around(roadmap_.graph());
  const std::vector<int>& vertices =
      around.search({roadmap_.vertex_at(lattice().cell_at(near.pose))}, within);
  const std::vector<double> worth = views(near.scope).worth_of(vertices, Search::everywhere);
  std::optional<Candidate> best;
  double most = 0;
  for (const int vertex : candidates_by(worth, preferences, kFits)) {
    const Pose pose = views(near.scope).pose_of(vertex);
    const double merit = worth[vertex] * ((roadmap_[vertex].room & kSpare) != 0 ? 1 : 0.5);
    if (merit <= most || lattice().distance(robot_, pose) < least) continue;
    most = merit;
    best = {pose, worth[vertex], near.scope};
  }
  return best;
}

std::optional<Candidate> Planner::straight_from(const Pose& start, double least, double most, Reach reach,
                                                const Preferences& preferences) {
  constexpr int kDirections = 32;
  const ConfigurationSpace& space = roadmap_.space();
  const Vector3 from = lattice().place_of(start);
  const Box bounds = lattice().from_map(roadmap_.map().source().bounds());
  const auto is_passable = [&](const CellIndex& cell) {
    return are_equal(cell, cell_of(from)) ||
           (space.has(kClear, cell) && (reach == Reach::anywhere || contains(bounds, cell)) &&
            (lattice().dimensions() == 2 || is_free(space.map().cells().at(cell))));
  };
  // A navigator refuses a goal that its own costmap has in a wall, or does not hold.
  const double margin = lattice().resolution() + (reach == Reach::on_the_map ? options().radius : 0);
  std::vector<Pose> ends;
  for (int i = 0; i < kDirections; ++i) {
    const double yaw = start.yaw + 2 * kPi * i / kDirections;
    const std::optional<CellIndex> stop =
        first_closed(from, ahead_of(from, yaw - lattice().yaw(), lattice().cells_in(most + margin) + 1),
                     Corner::all, is_passable);
    const double length =
        stop ? std::min(most, distance_between(from, middle_of(*stop)) * lattice().resolution() - margin)
             : most;
    const Pose end{start.x + length * std::cos(yaw), start.y + length * std::sin(yaw),
                   lattice().dimensions() == 2 ? 0 : start.z};
    if (length >= least && !(preferences.is_excluded && preferences.is_excluded(end)) &&
        !views().map().is_avoided(lattice().place_of(end)))
      ends.push_back(end);
  }
  const std::vector<double> worth = views().worth_at(ends);
  const auto best = std::max_element(worth.begin(), worth.end());
  if (best == worth.end() || *best < options().done_below) return {};
  return Candidate{ends[best - worth.begin()], *best, Scope::region};
}

bool Planner::is_flat() const {
  return lattice().dimensions() == 3 &&
         roadmap_.map().source().bounds().depth * lattice().resolution() < 2 * options().radius;
}

std::optional<Goal> Planner::take_off(double least, const Preferences& preferences) {
  if (lattice().dimensions() == 2 || is_flat()) return {};
  if (std::optional<Goal> turn = least > 0 ? std::nullopt : look_round(preferences)) return turn;
  const std::optional<Candidate> hop =
      straight_from(robot_, std::max(least, lengths().same_place),
                    1.1 * std::max(least, lengths().start_reach), Reach::anywhere, preferences);
  if (!hop) return {};
  return goal_along(route_through(lattice(), {robot_, hop->pose}), Scope::region);
}

std::optional<Goal> Planner::look_round(const Preferences& preferences) {
  if (is_full_circle(sensor_) || (preferences.is_excluded && preferences.is_excluded(robot_))) return {};
  Goal turn = goal_in_place(preferences.turning);
  if (views().worth_facing(turn.pose) < options().done_below ||
      turn_between(robot_.yaw, turn.pose.yaw) < kFacing)
    return {};
  return turn;
}

Goal Planner::goal_along(Path route, Scope scope, double turning) {
  Views& own = views(scope);
  // From the way that the robot arrives, which therefore wins a tie.
  Pose& pose = route.back();
  pose.yaw = route.size() > 1 ? route.end()[-2].yaw : robot_.yaw;
  pose.yaw = own.best_heading(pose, turning / (2 * lengths().beam_depth));
  return {pose, own.mi_at(pose), own.worth_at({pose})[0], lattice().length_of(route), std::move(route)};
}

Goal Planner::goal_in_place(double turning) {
  return goal_along(route_through(lattice(), {robot_}), Scope::region, turning);
}

Goals Planner::why_no_goal(const Preferences& preferences) {
  const GoalOptions& given = options();
  if (!start_) {
    if (is_flat())
      return {{},
              Outcome::unreachable,
              text("the tree is flat, so a sphere of radius ", given.radius,
                   " m fits nowhere; for a robot on the ground, give a 2D grid")};
    return {{goal_in_place()},
            Outcome::shut_in,
            text("the robot is shut in: no known free space near it has room for a radius of ", given.radius,
                 " m")};
  }
  if (!given.avoid.empty() && !viewpoints(Scope::unavoided, preferences).empty())
    return {{}, Outcome::avoided, "all that is still worth seeing is at goals to avoid"};

  // Stray free cells do not count, so these are places with room for the whole robot.
  std::vector<int> cut_off;
  for (int vertex = 0; vertex < roadmap_.size(); ++vertex)
    if ((roadmap_[vertex].room & kSpare) != 0 && !paths_.has_found(vertex)) cut_off.push_back(vertex);
  const auto best_of = [&](const std::vector<int>& vertices, Search search) {
    const std::vector<double> worth = views().worth_of(vertices, search);
    return *std::max_element(worth.begin(), worth.end());
  };
  if (best_of(cut_off, Search::near_frontiers) >= given.done_below) {
    const std::string reason =
        text("all that is still worth seeing is out of reach for a robot of radius ", given.radius, " m");
    if (!roadmap_.is_in_pocket(roadmap_.vertex_at(*start_))) return {{}, Outcome::unreachable, reason};
    return {{goal_in_place()}, Outcome::shut_in, "the robot is shut in: " + reason};
  }
  const double best = best_of(paths_.found(), Search::everywhere);
  return {{},
          Outcome::explored,
          text("nothing is left to see", is_limited(given) ? " in the region" : "",
               ": the best place is worth ", std::floor(best * 1000) / 1000,
               best < given.done_below ? text(", below ", given.done_below) : ", too little for the drive")};
}

}  // namespace fsmi::detail
