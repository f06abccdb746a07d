#pragma once

#include "explore/policy/progress.hpp"
#include "explore/policy/setbacks.hpp"
#include "explore/policy/trail.hpp"

namespace fsmi::detail {

enum class Report { none, reached, failed };

/// The goal that the robot has been sent to.
struct Target {
  enum class Purpose {
    view,
    beyond_the_known,
    backing_off,  ///< from a view that is too near
    clearing,     ///< of the unknown air that holds a drone back
    way_out,      ///< for a robot that is shut in
    home,
  };

  Purpose purpose;
  Goal goal;
  Pose destination;  ///< the goal, unless that is only a stage on the way
  Scope scope;
  Progress progress;
  Path waypoints;                        ///< of a route that does not follow the roadmap
  double first_worth = 0;                ///< facing its heading, when it was chosen
  std::vector<CellIndex> frontier = {};  ///< that it is for
  bool has_come_back = false;
  bool has_arrived = false;
  std::optional<Pose> view = {};  ///< that the goal lies past
};

/// All that an explorer remembers. Copies are cheap.
struct Memory {
  Goals goals;
  std::optional<Target> target;
  Report report = Report::none;
  Trail trail;
  Setbacks setbacks;
  MapClock clock;
  Jumps jumps;
  std::optional<Map> map;          ///< of the last step
  std::optional<Lattice> lattice;  ///< that the marks are in
  Marks marks{2, 0};
  std::optional<double> last_growth;  ///< of the space that is reached, in seconds
  double most_reached = 0;            ///< cells
  std::optional<double> shut_in_at;   ///< when it first was since then
  int failures_in_place = 0;          ///< in a row, for which the robot did not move at all
  Path backed_off_from;
  Path gone_past;
  Path vain_clearings;
  Pose finished_at;
  bool has_been_stuck = false;  ///< since it last moved
  int take_offs = 0;
  int failures_to_return = 0;
  std::string trouble;  ///< the reason, while the robot is shut in or returning
};

}  // namespace fsmi::detail
