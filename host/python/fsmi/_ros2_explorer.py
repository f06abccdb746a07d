"""The ROS 2 node's topics. docs/ros.md describes them."""

from __future__ import annotations

import array
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray, PoseStamped, PoseWithCovarianceStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool, Header, String

import fsmi

from ._ros2_parameters import Parameters

# A depth of one drops the messages that go stale while we are busy.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
VOLATILE = QoSProfile(depth=1)
BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def to_message(pose: Iterable[float]) -> Pose:
    x, y, yaw = map(float, pose)
    return Pose(position=Point(x=x, y=y), orientation=Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2)))


def from_message(pose: Pose) -> tuple[float, float, float]:
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
    return pose.position.x, pose.position.y, yaw


class ExplorerNode:
    def __init__(self, node: Any) -> None:
        self.node = node
        self.settings = settings = Parameters(node)
        # One cell is enough to find a bad setting now, and not at every map.
        self.engine = fsmi.Engine(fsmi.Grid([[0.0]], 1, **settings.levels), settings.options)
        self.engine.goals(
            [0.5, 0.5], settings.sensor, goal_options=settings.goals, radius=min(settings.goals.radius, 0.4)
        )
        self.engine.viewpoints(self.engine.map.viewpoint_candidates(spacing=settings.spacing), settings.viewpoints)
        self.engine.start_gpu()
        self.explorer = fsmi.Explorer(settings.sensor, settings.patience, goal_options=settings.goals)
        self.heatmap: fsmi.Heatmap | None = None
        self.map: OccupancyGrid | None = None  # the last that could be used
        self.poses: dict[str, tuple[float, float, float]] = {}  # the latest in each frame, the newest last
        self.paused = settings.paused
        self.goal: PoseStamped | None = None  # while the robot is under way
        self.listeners = 0
        self.status = ""

        self.heatmaps = node.create_publisher(OccupancyGrid, "mi_map", LATCHED)
        self.viewpoints = node.create_publisher(PoseArray, "viewpoints", LATCHED)
        self.goals = node.create_publisher(PoseStamped, "goal_pose", VOLATILE)
        self.routes = node.create_publisher(Path, "route", LATCHED)
        self.done = node.create_publisher(Bool, "done", LATCHED)
        self.statuses = node.create_publisher(String, "status", LATCHED)
        self.listen(OccupancyGrid, "map", self.on_map, VOLATILE)
        self.listen(Bool, "pause", self.on_pause, VOLATILE)
        self.listen(PoseStamped, "robot_pose", lambda m: self.on_pose(m.header, m.pose), BEST_EFFORT)
        for kind, topic in (PoseWithCovarianceStamped, "pose"), (Odometry, "odom"):
            self.listen(kind, topic, lambda m: self.on_pose(m.header, m.pose.pose), BEST_EFFORT)
        node.create_timer(settings.period, self.on_timer)
        self.done.publish(Bool(data=False))

    def listen(self, kind: type, topic: str, callback: Callable[[Any], None], live: QoSProfile) -> None:
        """Only a latched subscription gets what was sent before we started, and it hears no volatile publisher."""
        try:
            from rclpy.event_handler import SubscriptionEventCallbacks
        except ImportError:  # up to Humble
            from rclpy.qos_event import SubscriptionEventCallbacks
        for profile in LATCHED, live:
            quiet = SubscriptionEventCallbacks(use_default_callbacks=False)  # about the one that does not match
            self.node.create_subscription(kind, topic, callback, profile, event_callbacks=quiet)

    def say(self, status: str, trouble: bool = False) -> None:
        if status == self.status:
            return
        self.status = status
        self.statuses.publish(String(data=status))
        if trouble:
            self.node.get_logger().warning(status)
        else:
            self.node.get_logger().info(status)

    def on_pose(self, header: Header, pose: Pose) -> None:
        frame = header.frame_id.lstrip("/")
        self.poses.pop(frame, None)
        self.poses[frame] = from_message(pose)

    def robot(self) -> tuple[float, float, float] | None:
        pose = self.poses.get(self.map.header.frame_id.lstrip("/")) if self.map else None
        return next(reversed(self.poses.values()), None) if pose is None and self.settings.assume_map_frame else pose

    def header(self) -> Header:
        return Header(stamp=self.node.get_clock().now().to_msg(), frame_id=self.map.header.frame_id if self.map else "")

    def on_map(self, message: OccupancyGrid) -> None:
        if message == self.map:  # by the other subscription
            return
        try:
            grid = fsmi.Grid.from_ros(message, **self.settings.levels)
            heatmap, self.heatmap = self.heatmap, None  # it is stale if this fails
            self.engine.follow(grid, heatmap)
            self.map = message
            self.heatmap = heatmap or self.engine.live_heatmap(self.settings.sensor)
            self.publish_views(grid, self.heatmap, message)
            if self.engine.gpu_failed:
                reason = self.engine.fallback_reason
                self.node.get_logger().warning(f"the GPU failed, so the CPU does the work: {reason}", once=True)
        except fsmi.Error as error:
            self.node.get_logger().error(f"skipping a map: {error}")

    def publish_views(self, grid: fsmi.Grid, heatmap: fsmi.Heatmap, source: OccupancyGrid) -> None:
        # For RViz's `costmap` colours: 0 is transparent, and 1 to 98 run from blue to red.
        free = grid.free
        top = heatmap.values.max(where=free, initial=0) or 1
        shades = np.where(free, 1 + np.rint(97 * heatmap.values / top), 0).astype(np.int8)
        data = array.array("b", shades.tobytes())
        self.heatmaps.publish(OccupancyGrid(header=source.header, info=source.info, data=data))

        settings = self.settings
        poses = []
        if settings.viewpoints > 0:
            try:
                reachable = fsmi.Reachable(grid, self.robot(), goal_options=settings.goals, sensor=settings.sensor)
            except fsmi.InvalidInput:  # on_timer says why
                reachable = fsmi.Reachable(grid, goal_options=settings.goals)
            candidates = reachable.filter(grid.viewpoint_candidates(settings.sensor, settings.spacing))
            poses = list(
                map(to_message, self.engine.viewpoints(candidates, settings.viewpoints, settings.sensor).poses)
            )
        self.viewpoints.publish(PoseArray(header=source.header, poses=poses))

    def on_pause(self, message: Bool) -> None:
        self.paused = message.data
        if self.paused:
            self.stop()
            self.explorer.restart()

    def stop(self) -> None:
        """A goal where the robot is ends the navigation that is under way."""
        robot = self.robot()
        if self.goal is not None and robot is not None:
            self.goals.publish(PoseStamped(header=self.header(), pose=to_message(robot)))
            self.routes.publish(Path(header=self.header()))
        self.goal = None

    def on_timer(self) -> None:
        robot = self.robot()
        if self.paused:
            self.say("paused")
        elif self.map is None:
            self.say("waiting for a map")
        elif not self.poses:
            self.say("waiting for the robot's pose on `pose`, `robot_pose` or `odom`")
        elif robot is None:
            own, maps = list(self.poses)[-1], self.map.header.frame_id
            frames = f"the robot's pose is in the frame '{own}', but the map's is '{maps}'"
            self.say(f"{frames}; publish it in the map's frame, or set assume_map_frame if they coincide", trouble=True)
        else:
            try:
                self.explore(robot)
            except fsmi.Error as error:
                self.say(f"no goal: {error}", trouble=True)

    def explore(self, robot: tuple[float, float, float]) -> None:
        dropped = len(self.explorer.dropped)
        changed = self.explorer.step(self.engine, robot, self.node.get_clock().now().nanoseconds / 1e9)
        for x, y, _ in self.explorer.dropped[dropped:]:
            self.node.get_logger().warning(f"no progress, so dropping the goal at ({x:.2f}, {y:.2f})")
        goals, header = self.explorer.goals, self.header()
        if goals.done:
            self.stop()
        else:
            if changed or self.goal is None:
                self.goal = PoseStamped(header=header, pose=to_message(goals[0].pose))
            # nav2 subscribes as volatile, so if it starts after us it has missed the goal.
            listeners, self.listeners = self.listeners, self.goals.get_subscription_count()
            if changed or self.listeners > listeners:
                self.goals.publish(PoseStamped(header=header, pose=self.goal.pose))
            steps = [PoseStamped(header=header, pose=to_message(pose)) for pose in goals[0].route]
            self.routes.publish(Path(header=header, poses=steps))
        self.say(f"done: {goals.reason}" if goals.done else goals.reason or "exploring")
        self.done.publish(Bool(data=goals.done))
