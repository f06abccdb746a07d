// What Engine::goals takes and gives.
#pragma once

#include <string>
#include <vector>

#include "fsmi/reachable.hpp"

namespace fsmi {

struct GoalOptions {
  std::size_t count = 1;         ///< the most goals to give
  double radius = kRobotRadius;  ///< of the robot, in metres

  /// Goals that failed, or that other robots have. No goal is within `avoid_radius` metres of one, and the
  /// unknown that it sees within that distance is worth nothing.
  std::vector<Pose> avoid = {};
  double avoid_radius = 1.5;

  /// Nothing is worth seeing outside this polygon in the world frame, or the box between two corners; nor
  /// where this mask of the grid's cells is 0. Either may be empty. The robot may still drive there.
  /// In an octree, only two corners that differ in z limit the height, and there is no mask.
  std::vector<Vector3> region = {};
  std::vector<std::uint8_t> mask = {};

  double done_below = 0.03;  ///< a place of less Goal::worth is not worth going to

  Keepout keepout = {};  ///< no goal or route enters these
};

struct Goal {
  Pose pose;  ///< its yaw is the sensor's best heading, or for a full circle the way that the route arrives
  /// In nats: a scan's information there, with no noise, and with beams that go some metres into the unknown.
  /// It is not comparable with `score`.
  double mi = 0;
  double worth = 0;     ///< what a look all round gives there, as a fraction of one in wholly unknown space
  double distance = 0;  ///< the route's length, in metres
  Path route;           ///< from the robot, as Reachable::route_to gives it
};

enum class Outcome {
  exploring,    ///< there are goals
  explored,     ///< done: nothing is left to see
  unreachable,  ///< done: what is left cannot be seen from where the robot can go
  avoided,      ///< done: what is left is at the goals to avoid, or at those that an Explorer gave up
  shut_in,      ///< not done, but the robot cannot get away; the goal is its best chance to
  returning,    ///< an Explorer has finished, and the goal is where it started
};

struct Goals {
  std::vector<Goal> goals;  ///< the best first, and the rest in the order of a tour from it
  Outcome outcome = Outcome::explored;
  std::string reason;  ///< the outcome in words; empty while it is `exploring`

  /// There are goals just as long as it is not.
  bool done() const {
    return outcome == Outcome::explored || outcome == Outcome::unreachable || outcome == Outcome::avoided;
  }
};

const char* name(Outcome outcome);

}  // namespace fsmi
