#include "fsmi/explorer.hpp"

#include "explore/policy/step.hpp"

namespace fsmi {

struct Explorer::State {
  Sensor sensor;
  GoalOptions options;
  ExplorerOptions policy;
  detail::Memory memory = {};
  std::unique_ptr<detail::Planner> planner = {};  ///< it only saves time, so it is neither copied nor mended
};

Explorer::Explorer(Sensor sensor, GoalOptions options, double patience)
    : Explorer(std::move(sensor), std::move(options), ExplorerOptions{patience}) {}

Explorer::Explorer(Sensor sensor, GoalOptions options, const ExplorerOptions& policy)
    : state_(new State{std::move(sensor), std::move(options), policy}) {
  detail::require(policy.patience > 0, "patience must be a positive number of seconds, not ",
                  policy.patience);
  for (const auto& [name, metres] : {std::pair{"min_goal_distance", policy.min_goal_distance.value_or(0)},
                                     {"turn_cost", policy.turn_cost.value_or(0)},
                                     {"beyond_frontier", policy.beyond_frontier}})
    detail::require(std::isfinite(metres) && metres >= 0, name, " must be 0 or more metres, not ", metres);
}

Explorer::Explorer(const Explorer& other)
    : state_(new State{other.state_->sensor, other.state_->options, other.state_->policy,
                       other.state_->memory}) {}
Explorer& Explorer::operator=(const Explorer& other) { return *this = Explorer(other); }
Explorer::Explorer(Explorer&& other) noexcept = default;
Explorer& Explorer::operator=(Explorer&& other) noexcept = default;
Explorer::~Explorer() = default;

bool Explorer::step(Engine& engine, const Pose& robot, double seconds) {
  detail::require(std::isfinite(seconds), "the time must be finite, not ", seconds);
  detail::require(detail::is_finite(robot), "the robot's pose has a coordinate that is NaN or infinite");
  // If anything throws, both are let go.
  detail::Memory memory = state_->memory;
  std::unique_ptr<detail::Planner> planner = std::move(state_->planner);
  const bool must_be_told = detail::with_progress(engine, [&] {
    if (!planner || !planner->can_follow(engine))
      planner = std::make_unique<detail::Planner>(engine, state_->sensor, state_->options, robot, true);
    return detail::Step(memory, *planner, state_->policy, engine.map(), robot, seconds).run();
  });
  state_->memory = std::move(memory);
  state_->planner = std::move(planner);
  return must_be_told;
}

void Explorer::reached() {
  state_->memory.report = state_->memory.target ? detail::Report::reached : detail::Report::none;
}

void Explorer::failed() {
  state_->memory.report = state_->memory.target ? detail::Report::failed : detail::Report::none;
}

const GoalOptions& Explorer::options() const { return state_->options; }

void Explorer::set_options(GoalOptions options) {
  state_->options = std::move(options);
  state_->planner.reset();
}

const Goals& Explorer::goals() const { return state_->memory.goals; }

const std::vector<Pose>& Explorer::dropped() const { return state_->memory.setbacks.dropped(); }

const Path& Explorer::trail() const { return state_->memory.trail.poses(); }

void Explorer::restart() {
  state_->memory.target.reset();
  state_->memory.last_growth.reset();
  state_->memory.jumps.pause();
  state_->memory.report = detail::Report::none;
}

}  // namespace fsmi
