#include "ground_robot.hpp"

namespace {

constexpr double kTolerance = 0.25;  // in metres and in radians
constexpr double kNeededProgress = 0.5;
constexpr int kTicksForProgress = 50;
/// As on real robots, the radius that is planned with has some padding. This is to a wall cell's centre.
constexpr double kBodyRadius = 0.125;

}  // namespace

GroundRobot::GroundRobot(World world, const fsmi::Pose& start, const Kind& kind)
    : Robot(world.truth(), start, kind.sensor, fsmi::kRobotRadius, kind.speed),
      world_(std::move(world)),
      kind_(kind),
      mapper_(world_, Mapper::kVotesToSettle),
      slam_(world_, kind.slam.value_or(SlamMapper::kSlamToolbox)),
      costmap_(world_) {
  scan();
}

void GroundRobot::scan() {
  kind_.slam ? slam_.scan(pose(), sensor()) : mapper_.scan(pose(), sensor(), kind_.blind_zone);
  if (ticks_ % 2 == 0) costmap_.scan(pose(), sensor());
}

bool GroundRobot::update(fsmi::Engine& engine, double seconds) {
  const std::optional<fsmi::Grid> grid = kind_.slam ? slam_.publish(seconds) : mapper_.grid();
  if (grid) engine.follow(*grid);
  if (grid && kind_.slam) costmap_.set_map(*(published_ = grid), drift());
  return grid.has_value();
}

Robot::WayToNearest GroundRobot::ways(const fsmi::Map& /*map*/) const {
  return [this](const IsGoal& is_goal) {
    fsmi::Path way =
        costmap_.path(pose(), [&](const fsmi::Pose& end) { return is_goal(moved(end, drift())); });
    for (fsmi::Pose& step : way) step = moved(step, drift());
    return way;
  };
}

void GroundRobot::go_to(const fsmi::Goal& goal, bool is_new) {
  if (!is_new) return;
  goal_ = goal.pose;
  path_.clear();
  // Its costmap has the size of a SLAM mapper's map.
  const fsmi::CellIndex cell = published_ ? published_->cell_at(goal.pose.x, goal.pose.y) : fsmi::CellIndex();
  has_no_path_ = published_ && (cell.x < 0 || cell.y < 0 || cell.x >= published_->width() ||
                                cell.y >= published_->height());
  checked_ = pose();
  deadline_ = ticks_ + kTicksForProgress;
  abort_at_ = std::bernoulli_distribution(kind_.abort_chance)(random_) ? ticks_ + 1 + int(random_() % 20) : 0;
}

Robot::Report GroundRobot::tick() {
  ++ticks_;
  const Report report = goal_ ? navigate(moved(*goal_, drift(), -1)) : Report::none;
  if (report != Report::none) goal_.reset();
  scan();
  return report;
}

Robot::Report GroundRobot::navigate(const fsmi::Pose& goal) {
  if (distance(checked_, pose()) >= kNeededProgress) {
    checked_ = pose();
    deadline_ = ticks_ + kTicksForProgress;
  }
  if (ticks_ == abort_at_ || ticks_ > deadline_) return Report::failed;
  if (has_no_path_) return Report::none;
  if (distance(pose(), goal) <= kTolerance)
    return turn_towards(goal.yaw) <= kTolerance ? Report::reached : Report::none;
  if (path_.empty() || std::any_of(path_.begin(), path_.end(),
                                   [&](const fsmi::Pose& step) { return costmap_.is_blocked(step); })) {
    path_ = costmap_.path(
        pose(), [&](const fsmi::Pose& end) { return distance(end, goal) < kTolerance - 0.01; }, goal);
    has_no_path_ = path_.empty();
    if (has_no_path_) return Report::none;
    std::reverse(path_.begin(), path_.end());
    if (path_.size() > 1) path_.pop_back();
  }
  drive();
  return Report::none;
}

// It turns on the spot until it roughly faces the way ahead, and the rest as it drives.
void GroundRobot::drive() {
  constexpr double kLookAhead = 0.5;  // metres
  const auto ahead = std::find_if(path_.rbegin(), path_.rend() - 1, [&](const fsmi::Pose& step) {
    return distance(pose(), step) >= kLookAhead;
  });
  if (turn_towards(std::atan2(ahead->y - pose().y, ahead->x - pose().x)) > 0.5) return;
  for (double left = speed() * kTick; left > 1e-9 && !path_.empty();) {
    const double length = distance(pose(), path_.back());
    const double part = length <= left ? 1 : left / length;
    const fsmi::Pose next{pose().x + part * (path_.back().x - pose().x),
                          pose().y + part * (path_.back().y - pose().y)};
    bool bumps = false;
    world_.for_each_cell_near(next, kBodyRadius, [&](int x, int y) { bumps |= world_.height_of(x, y) > 0; });
    if (bumps) return costmap_.add_walls_around(next, 2 * kBodyRadius);
    move_to(next);
    left -= length;
    if (part == 1) path_.pop_back();
  }
}
