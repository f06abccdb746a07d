// One step of exploration, with no memory.
#include "explore/planner.hpp"

namespace fsmi {
namespace {

Goals goals_from(detail::Planner& planner) {
  planner.require_standing_room();
  if (const std::optional<Goal> goal = planner.has_start() ? std::nullopt : planner.take_off())
    return {{*goal}, Outcome::exploring, {}};
  std::vector<detail::Candidate> candidates = planner.plan();
  if (candidates.empty()) return planner.why_no_goal();
  // A robot that looks all round has just done so where it is. What is still unknown there needs another
  // angle.
  const double arrival = planner.lengths().arrival;
  if (is_full_circle(planner.sensor()) &&
      planner.lattice().distance(planner.robot(), candidates[0].pose) < arrival)
    candidates[0] = planner.further_off(candidates[0], arrival, 2 * arrival).value_or(candidates[0]);
  Goals goals{{}, Outcome::exploring, {}};
  for (const detail::Candidate& candidate : candidates)
    goals.goals.push_back(planner.goal_along(planner.route_to(candidate.pose), candidate.scope));
  return goals;
}

}  // namespace

Goals Engine::goals(const Pose& robot, const Sensor& sensor, const GoalOptions& options) {
  return detail::with_progress(*this, [&] {
    detail::Planner planner(*this, sensor, options, robot, false);
    planner.follow(map(), detail::Marks(map().dimensions(), 0), robot);
    return goals_from(planner);
  });
}

Heatmap Engine::goal_heatmap(const Sensor& sensor, const GoalOptions& options, std::optional<double> z,
                             const std::optional<Box>& window) {
  const int dimensions = map().dimensions();
  Heatmap heatmap = blank_heatmap(detail::look_of(sensor, 360, dimensions),
                                  {Method::sweep, 0, Overlap::sum, window, 1, z, dimensions == 3});
  return detail::with_progress(*this, [&] {
    detail::PlanningMap cells(map(), detail::with_weights(*this, {options, true}));
    cells.follow(map(), detail::Marks(dimensions, 0));
    detail::GainMap(cells, detail::kClosed | detail::kAvoided | detail::kUnwanted,
                    cells.cells().chunks().level(), this->options())
        .fill(heatmap);
    return std::move(heatmap);
  });
}

const char* name(Outcome outcome) {
  switch (outcome) {
    case Outcome::exploring: return "exploring";
    case Outcome::unreachable: return "unreachable";
    case Outcome::avoided: return "avoided";
    case Outcome::shut_in: return "shut_in";
    case Outcome::returning: return "returning";
    default: return "explored";
  }
}

}  // namespace fsmi
