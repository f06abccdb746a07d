#include "explore/policy/setbacks.hpp"

#include <utility>

#include "reach/lines.hpp"

namespace fsmi::detail {
namespace {

int count_within(const Planner& planner, const std::vector<Pose>& poses, const Pose& pose, double metres) {
  return int(std::count_if(poses.begin(), poses.end(), [&](const Pose& other) {
    return planner.lattice().distance(pose, other) <= metres;
  }));
}

}  // namespace

bool Setbacks::was_dropped(const Planner& planner, const Pose& goal) const {
  return count_within(planner, dropped_, goal, planner.lengths().same_place) > 0;
}

bool Setbacks::excludes(const Planner& planner, const Pose& pose) const {
  return count_within(planner, avoided_, pose, planner.lengths().same_place) > 0;
}

std::vector<Pose> Setbacks::still_dropped(const Planner& planner) const {
  std::vector<Pose> poses;
  std::copy_if(dropped_.begin(), dropped_.end(), std::back_inserter(poses),
               [&](const Pose& goal) { return excludes(planner, goal); });
  return poses;
}

std::vector<CellIndex> Setbacks::frontier_of(Planner& planner, const Goal& goal, Scope scope,
                                             bool has_come_back) const {
  const double own = planner.lengths().own_frontier;
  const int earlier = goal.worth < kNotable
                          ? 0
                          : int{has_come_back} + count_within(planner, passed_over_, goal.pose, 2 * own);
  std::vector<CellIndex> cells =
      planner.views(scope).map().frontier_around(goal.pose, own * (1 + std::min(earlier, 3)));
  const auto is_out_of_view = [&](const CellIndex& cell) {
    const Pose at = planner.lattice().centre(cell);
    const Sensor& sensor = planner.sensor();
    const double aside =
        turn_between(goal.pose.yaw + sensor.mount.yaw, std::atan2(at.y - goal.pose.y, at.x - goal.pose.x));
    return aside > kPi * planner.part_of_circle();
  };
  cells.erase(std::remove_if(cells.begin(), cells.end(), is_out_of_view), cells.end());
  return cells;
}

void Setbacks::drop(const Planner& planner, const Pose& goal, const std::vector<CellIndex>& frontier,
                    Marks& marks) {
  if (!was_dropped(planner, goal)) dropped_.push_back(goal);
  pass_over(goal, frontier, marks);
}

void Setbacks::pass_over(const Pose& goal, const std::vector<CellIndex>& frontier, Marks& marks) {
  passed_over_.push_back(goal);
  avoided_.push_back(goal);
  for (const CellIndex& cell : frontier) marks.set(cell, marks.at(cell) | kAvoided);
  avoided_cells_.insert(avoided_cells_.end(), frontier.begin(), frontier.end());
}

void Setbacks::put_up_barrier(const Planner& planner, const Path& route) {
  const Lattice& lattice = planner.lattice();
  const Lengths& lengths = planner.lengths();
  const Pose& robot = planner.robot();
  const auto ahead = std::find_if(route.begin(), route.end(), [&](const Pose& pose) {
    return lattice.distance(robot, pose) >= lengths.barrier;
  });
  if (ahead == route.end()) return;
  // Those that it is part of are still there. Until all else has been seen, a wide berth costs the least
  // time.
  int joined = 0;
  std::vector<bool> is_joined(barriers_.size());
  for (std::vector<Pose> pending{robot}; !pending.empty();) {
    const Pose at = pending.back();
    pending.pop_back();
    for (std::size_t i = 0; i < barriers_.size(); ++i) {
      if (is_joined[i] || lattice.distance(at, barriers_[i].robot) > lengths.viewpoint_spacing) continue;
      is_joined[i] = true;
      ++joined;
      barriers_[i].radius = std::max(barriers_[i].radius, lengths.barrier);
      pending.push_back(barriers_[i].robot);
    }
  }
  const double part = lengths.barrier / lattice.distance(robot, *ahead);
  const Pose beyond{robot.x + part * (ahead->x - robot.x), robot.y + part * (ahead->y - robot.y),
                    robot.z + part * (ahead->z - robot.z)};
  barriers_.push_back({robot, beyond, lengths.barrier * (tries_ > 0 ? 1 : std::min(2 + 2 * joined, 6)),
                       barriers_within(planner, lengths.spare_room) > 0});
  ++barriers_in_this_try_;
}

// Each is a disc or a ball that begins just clear of the robot, and ends at any wall.
void Setbacks::mark_barriers(const Planner& planner, const Path& trail, Marks& marks) {
  for (const CellIndex& cell : std::exchange(barrier_cells_, {})) marks.set(cell, marks.at(cell) & ~kKeptOut);
  const Lattice& lattice = planner.lattice();
  const double clearance = lattice.cells_in(planner.options().radius) + 0.71;  // to any corner of a cell
  for (const auto& [robot, ahead, radius, is_second] : barriers_) {
    const Vector3 from = lattice.place_of(robot);
    const Vector3 to = lattice.place_of(ahead);
    const double part = (clearance + lattice.cells_in(radius)) / distance_between(from, to);
    const Vector3 centre{from.x + part * (to.x - from.x), from.y + part * (to.y - from.y),
                         from.z + part * (to.z - from.z)};
    std::vector<Vector3> passed;
    for (const Pose& pose : trail)
      if (!(is_second && lattice.distance(pose, robot) < planner.lengths().barrier) &&
          distance_between(lattice.place_of(pose), centre) < lattice.cells_in(radius) + clearance)
        passed.push_back(lattice.place_of(pose));
    for_each_cell(lattice.around(cell_of(centre), radius), [&, radius = radius](const CellIndex& cell) {
      const auto is_beside = [&](const Vector3& place) {
        return distance_between(place, middle_of(cell)) < clearance;
      };
      if (distance_between(centre, middle_of(cell)) >= lattice.cells_in(radius) ||
          std::any_of(passed.begin(), passed.end(), is_beside) ||
          !planner.roadmap().map().is_in_view(from, cell))
        return;
      marks.set(cell, marks.at(cell) | kKeptOut);
      barrier_cells_.push_back(cell);
    });
  }
}

bool Setbacks::may_meet_barrier(const Planner& planner, const Pose& goal, double metres) const {
  const Lattice& lattice = planner.lattice();
  return std::any_of(barriers_.begin(), barriers_.end(), [&](const Barrier& barrier) {
    return barrier.radius > 0 &&
           lattice.distance(planner.robot(), barrier.ahead) + lattice.distance(barrier.ahead, goal) <=
               metres + barrier.radius;
  });
}

int Setbacks::barriers_within(const Planner& planner, double metres) const {
  return int(std::count_if(barriers_.begin(), barriers_.end(), [&](const Barrier& barrier) {
    return planner.lattice().distance(barrier.robot, planner.robot()) <= metres;
  }));
}

bool Setbacks::is_feeling_its_way(const Planner& planner) const {
  return barriers_within(planner, planner.lengths().viewpoint_spacing) > 1;
}

bool Setbacks::is_persistent(const Planner& planner) const {
  constexpr int kMostBarriers = 16;
  constexpr int kMostAtOnePlace = 3;
  return tries_ == 1 && barriers_in_this_try_ < kMostBarriers &&
         barriers_within(planner, planner.lengths().spare_room) <= kMostAtOnePlace;
}

bool Setbacks::has_come_back(const Planner& planner, const Goal& goal) const {
  return std::any_of(left_.begin(), left_.end(), [&](const Left& left) {
    return planner.lattice().distance(left.goal, goal.pose) <= planner.lengths().same_place &&
           goal.worth > 2 * left.worth + planner.options().done_below;
  });
}

bool Setbacks::try_again(const Planner& planner, double reached_cells, Marks& marks) {
  if (reached_cells > 1.02 * cells_at_first_try_) {
    cells_at_first_try_ = reached_cells;
    tries_ = 0;
  }
  const bool has_barriers = !barrier_cells_.empty();
  if (!(tries_ == 0 ? has_barriers || !avoided_.empty() : tries_ == 1 && has_barriers)) return false;
  let_back_in(++tries_ == 1 ? planner.lengths().barrier : 0, marks);
  return true;
}

void Setbacks::start_afresh(bool with_new_tries, Marks& marks) {
  barriers_.clear();
  tries_ = with_new_tries ? 0 : 2;
  let_back_in(0, marks);
}

void Setbacks::let_back_in(double barrier_radius, Marks& marks) {
  for (const CellIndex& cell : std::exchange(avoided_cells_, {})) marks.set(cell, marks.at(cell) & ~kAvoided);
  avoided_.clear();
  for (Barrier& barrier : barriers_) barrier.radius = std::min(barrier.radius, barrier_radius);
  barriers_in_this_try_ = 0;
}

}  // namespace fsmi::detail
