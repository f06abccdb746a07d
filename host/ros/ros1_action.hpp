#pragma once

#include <geometry_msgs/PoseStamped.h>
#include <ros/ros.h>

#include "executive.hpp"

#ifdef FSMI_HAS_MOVE_BASE_MSGS
#include <actionlib/client/simple_action_client.h>
#include <move_base_msgs/MoveBaseAction.h>
#endif

namespace fsmi::ros1 {

#ifdef FSMI_HAS_MOVE_BASE_MSGS

/// The client of move_base's action. It hears only of the last goal that it sent.
class NavigatorAction {
 public:
  /// With an empty name there is never a server.
  explicit NavigatorAction(const std::string& name) {
    if (!name.empty()) client_ = std::make_unique<Client>(name, false);
  }

  bool has_server() const { return client_ && client_->isServerConnected(); }

  /// `on_arrival` must not send a goal itself, since actionlib is then still busy with the last.
  void send(const geometry_msgs::PoseStamped& goal, const std::function<void()>& on_arrival) {
    move_base_msgs::MoveBaseGoal message;
    message.target_pose = goal;
    client_->sendGoal(message, [on_arrival](const State& state, const auto& /*result*/) {
      if (state == State::SUCCEEDED) on_arrival();
    });
  }

  void cancel() { client_->cancelGoal(); }

  nodes::GoalStatus status() const {
    switch (client_ ? client_->getState().state_ : State::LOST) {
      case State::PENDING: return nodes::GoalStatus::unanswered;
      case State::ACTIVE: return nodes::GoalStatus::active;
      case State::SUCCEEDED: return nodes::GoalStatus::succeeded;
      case State::ABORTED: return nodes::GoalStatus::aborted;
      case State::PREEMPTED: return nodes::GoalStatus::canceled;
      case State::RECALLED:  // as move_base does with a goal whose stamp is older than its last one's
      case State::REJECTED: return nodes::GoalStatus::rejected;
      default: return nodes::GoalStatus::lost;
    }
  }

 private:
  using Client = actionlib::SimpleActionClient<move_base_msgs::MoveBaseAction>;
  using State = actionlib::SimpleClientGoalState;

  std::unique_ptr<Client> client_;
};

#else

struct NavigatorAction {
  explicit NavigatorAction(const std::string& name) {
    ROS_WARN_COND(!name.empty(),
                  "this node was built without move_base_msgs, so goals go by the topic alone");
  }
  static bool has_server() { return false; }
  static void send(const geometry_msgs::PoseStamped& /*goal*/, const std::function<void()>& /*on_arrival*/) {}
  static void cancel() {}
  static nodes::GoalStatus status() { return nodes::GoalStatus::lost; }
};

#endif

}  // namespace fsmi::ros1
