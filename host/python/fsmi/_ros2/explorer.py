"""Carries messages to and from the executive, which decides as it does for ROS 1."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, Quaternion, Transform, TransformStamped, Vector3
from nav_msgs.msg import Path
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool, ColorRGBA, Header, String

import fsmi
from fsmi import _core
from fsmi._arrays import Doubles

from .action import NavigatorAction
from .geometry import pose_message
from .heatmap import HeatmapPublisher, Scene
from .maps import KeepoutMask, Maps
from .parameters import Parameters
from .topics import LATCHED, LATCHED_OR_NOT, VOLATILE, Inbox, listen, optional
from .transforms import Locator, Transforms, frame_of

Marker, MarkerArray = (optional("visualization_msgs.msg", name) for name in ("Marker", "MarkerArray"))


class Observation(NamedTuple):
    """As in host/ros/executive.hpp."""

    seconds: float
    wall_seconds: float
    robot: Doubles | None
    trouble: str
    has_action_server: bool
    status: str
    goal_subscribers: int
    has_route_subscriber: bool
    has_marker_subscriber: bool


class ExplorerNode:
    def __init__(self, node: Any) -> None:
        self.node = node
        self.settings = settings = Parameters(node)
        self.executive = _core.Executive(settings, node.get_fully_qualified_name())
        self.heatmap = HeatmapPublisher(node, settings)
        self.transforms = Transforms(node)
        self.locator = Locator(node, self.transforms, settings)
        self.maps = Maps(node, settings, self.on_map)
        self.mask = KeepoutMask(node, self.transforms, self.on_mask)
        self.action = NavigatorAction(node, settings.action_name, self.ask_for_step)
        self.paused = settings.paused
        self.is_step_due = False
        self.frame = ""  # of the map
        self.flies = False
        self.keepout: list[fsmi.Grid] = []
        self.logged_drops = 0
        self.status = ""

        self.goals = node.create_publisher(PoseStamped, "goal_pose", VOLATILE)
        self.routes = node.create_publisher(Path, "route", LATCHED)
        self.markers = MarkerArray and node.create_publisher(MarkerArray, "goal_markers", LATCHED)
        self.done = node.create_publisher(Bool, "done", LATCHED)
        self.statuses = node.create_publisher(String, "status", LATCHED)
        self.own_goals = node.create_publisher(TransformStamped, "/team_goals", VOLATILE)
        self.team_goals = Inbox(node, TransformStamped, "/team_goals", QoSProfile(depth=100))
        listen(node, Bool, "pause", self.on_pause, *LATCHED_OR_NOT)
        node.create_timer(settings.period, self.ask_for_step)
        self.done.publish(Bool(data=False))
        if self.seconds() == 0:
            self.say("waiting for /clock, since use_sim_time is set")

    def seconds(self) -> float:
        return float(self.node.get_clock().now().nanoseconds / 1e9)

    def ask_for_step(self) -> None:
        self.is_step_due = True

    def on_map(self, map: fsmi.Grid | fsmi.Octree, message: Any) -> None:
        now = self.seconds()
        self.is_step_due |= self.executive.follow(map._map, now)
        self.frame, self.flies = frame_of(message.header), map.dimensions == 3
        self.heatmap.scene = Scene(map, message, self.locator.locate(self.frame, now)[0], self.keepout)

    def on_mask(self, mask: fsmi.Grid) -> None:
        self.executive.keep_out_of(mask._map)
        self.keepout = [mask]

    def on_pause(self, message: Bool) -> None:
        self.paused = message.data
        self.ask_for_step()

    def step(self) -> None:
        self.maps.take_octomap()
        self.is_step_due, seconds = False, self.seconds()
        robot, trouble = self.locator.locate(self.frame, seconds)
        for message in self.team_goals.take():
            goal = self.transforms.into(self.frame, message.header, message.transform.translation, Quaternion())
            if goal is not None:
                self.executive.hear_of_team_goal(message.child_frame_id, goal[0], goal[1], goal[2], seconds)
        now = Observation(
            seconds,
            time.monotonic(),
            None if robot is None else robot[None],
            trouble or self.mask.take(self.frame),
            self.action.has_server and not self.flies,
            self.action.status,
            self.goals.get_subscription_count(),
            self.routes.get_subscription_count() > 0,
            self.has_marker_subscriber(),
        )
        self.carry_out(self.executive.hold("paused") if self.paused else self.executive.step(now))

    def stop(self) -> None:
        self.carry_out(self.executive.hold("shut down"))

    def has_marker_subscriber(self) -> bool:
        return self.markers is not None and self.markers.get_subscription_count() > 0

    def carry_out(self, decision: _core.Decision) -> None:
        header = Header(stamp=self.node.get_clock().now().to_msg(), frame_id=self.frame)
        goal = PoseStamped(header=header, pose=pose_message(decision.goal()[0]))
        if decision.command() == "send_by_action":
            self.action.send(goal)
        elif decision.command() == "cancel_action":
            self.action.cancel()
        elif decision.command() == "publish_on_topic":
            self.goals.publish(goal)
        dropped = self.executive.dropped()
        for x, y, *_ in dropped[self.logged_drops :]:
            self.node.get_logger().warning(f"no progress, so dropping the goal at ({x:.2f}, {y:.2f})")
        self.logged_drops = len(dropped)
        route = decision.route()
        if decision.tells_the_team():
            self.tell_the_team(header, route[-1])
        if self.frame:
            steps = [PoseStamped(header=header, pose=pose_message(pose)) for pose in route]
            self.routes.publish(Path(header=header, poses=steps))
        if self.has_marker_subscriber():
            self.publish_markers(decision)
        self.say(decision.status(), decision.is_trouble())
        if decision.is_done() is not None:
            self.done.publish(Bool(data=decision.is_done()))

    def tell_the_team(self, header: Header, goal: Doubles) -> None:
        place = Vector3(**dict(zip("xyz", goal.tolist())))
        transform = Transform(translation=place, rotation=pose_message(goal).orientation)
        name = self.node.get_fully_qualified_name()
        self.own_goals.publish(TransformStamped(header=header, child_frame_id=name, transform=transform))

    def publish_markers(self, decision: _core.Decision) -> None:
        markers = [
            Marker(
                header=Header(frame_id=self.frame),
                ns=ns,
                id=number,
                type=kind,
                color=ColorRGBA(**dict(zip("rgba", color))),
                scale=Vector3(**dict(zip("xyz", scale))),
                pose=pose_message(pose[0]),
                points=[pose_message(point).position for point in points],
                text=text,
            )
            for number, (ns, kind, color, scale, pose, points, text) in enumerate(self.executive.markers(decision))
        ]
        self.markers.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *markers]))

    def say(self, status: str, is_trouble: bool = False) -> None:
        if status == self.status:
            return
        self.status = status
        self.statuses.publish(String(data=status))
        if is_trouble:
            self.node.get_logger().warning(status)
        else:
            self.node.get_logger().info(status)
