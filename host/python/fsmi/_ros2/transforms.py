"""The latest of tf, and the robot's pose."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from fsmi._arrays import Doubles

from .geometry import level_pose, matrix_of
from .parameters import Parameters
from .topics import BEST_EFFORT, LATCHED, Inbox, optional

TFMessage = optional("tf2_msgs.msg", "TFMessage")


def frame_of(header: Any) -> str:
    return str(header.frame_id.lstrip("/"))


class Link(NamedTuple):
    message: TransformStamped
    changed_at: float | None  # when its stamp last did, on our clock; None if it is static


class Transforms:
    def __init__(self, node: Any) -> None:
        many = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._moving = Inbox(node, TFMessage, "/tf", many)
        kept = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._static = Inbox(node, TFMessage, "/tf_static", kept)
        self._links: dict[str, Link] = {}  # by the child frame

    def catch_up(self, seconds: float) -> None:
        for inbox, changed_at in (self._static, None), (self._moving, seconds):
            newest = {each.child_frame_id.lstrip("/"): each for batch in inbox.take() for each in batch.transforms}
            for child, message in newest.items():
                last = self._links.get(child)
                is_repeated = last and changed_at is not None and last.message.header.stamp == message.header.stamp
                if not is_repeated and not math.isnan(self._matrix(message)[0, 0]):
                    self._links[child] = Link(message, changed_at)

    def between(self, target: str, source: str) -> tuple[Doubles, list[Link]] | None:
        """The matrix that takes poses from `source` to `target`, and the links that it is made of."""
        above_target, above_source = self._ancestors(target), self._ancestors(source)
        common = next((frame for frame in above_source if frame in above_target), None)
        if common is None:
            return None
        down, up = above_target[common], above_source[common]
        return np.linalg.inv(self._product(down)) @ self._product(up), down + up

    def into(self, map_frame: str, header: Any, place: Any, turn: Quaternion) -> Doubles | None:
        """A pose with no frame is taken to be in the map's."""
        found = self.between(map_frame, frame_of(header) or map_frame)
        return level_pose(found[0] @ matrix_of(place, turn)) if found else None

    def _ancestors(self, frame: str) -> dict[str, list[Link]]:
        """With the links up to each, the nearest first. A loop ends them."""
        found: dict[str, list[Link]] = {}
        links: list[Link] = []
        while frame not in found:
            found[frame] = links
            if frame in self._links:
                links = [*links, self._links[frame]]
                frame = frame_of(links[-1].message.header)
        return found

    @staticmethod
    def _matrix(message: TransformStamped) -> Doubles:
        return matrix_of(message.transform.translation, message.transform.rotation)

    def _product(self, links: list[Link]) -> Doubles:
        matrix = np.eye(4)
        for link in links:
            matrix = self._matrix(link.message) @ matrix
        return matrix


class Locator:
    """Finds the robot by tf; or by the pose topics, until tf has joined it to the map."""

    def __init__(self, node: Any, transforms: Transforms, settings: Parameters) -> None:
        self._transforms, self._settings = transforms, settings
        topics = (PoseWithCovarianceStamped, "pose"), (Odometry, "odom"), (PoseStamped, "robot_pose")
        self._inboxes = [Inbox(node, kind, topic, LATCHED, BEST_EFFORT) for kind, topic in topics]
        self._poses: dict[str, Doubles] = {}  # the latest in each frame, the newest last

    def locate(self, map_frame: str, seconds: float) -> tuple[Doubles | None, str]:
        """The pose, and why the robot must not drive by it, if so."""
        self._transforms.catch_up(seconds)
        found = self._transforms.between(map_frame, self._settings.base_frame)
        if not found:
            return self._from_topics(map_frame)
        while self._inboxes:
            self._inboxes.pop().close()
        # A transform is stale if its stamp stands still. Its age would depend on how well two clocks agree.
        for message, changed_at in found[1]:
            if changed_at is not None and abs(seconds - changed_at) > self._settings.transform_timeout:
                link = f"from '{message.child_frame_id}' to '{message.header.frame_id}'"
                return level_pose(found[0]), f"stopped, since the transform {link} is stale"
        return level_pose(found[0]), ""

    def _from_topics(self, map_frame: str) -> tuple[Doubles | None, str]:
        for message in (each for inbox in self._inboxes for each in inbox.take()):
            pose, frame = getattr(message.pose, "pose", message.pose), frame_of(message.header)
            turn = pose.orientation
            self._poses.pop(frame, None)
            self._poses[frame] = level_pose(
                matrix_of(pose.position, turn if turn != Quaternion(w=0.0) else Quaternion())
            )
        newest = next(reversed(self._poses), None)
        if map_frame in self._poses:
            return self._poses[map_frame], ""
        if newest is not None and self._settings.assume_map_frame:
            return self._poses[newest], ""
        trouble = f"waiting for a transform from '{self._settings.base_frame}' to '{map_frame}'"
        if TFMessage is None:
            trouble += ", which needs tf2_msgs, or for a pose on `pose`, `robot_pose` or `odom`"
        if newest is not None:
            trouble += f"; the robot's pose is in the frame '{newest}', so set assume_map_frame if that coincides"
        return None, trouble
