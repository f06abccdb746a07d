"""The heat map and the viewpoints."""

from __future__ import annotations

import array
import dataclasses
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid

import fsmi
from fsmi._arrays import Doubles

from .geometry import pose_message
from .parameters import Parameters
from .topics import LATCHED, NO_PUBLISHER_EVENTS, optional

PointCloud2, PointField = (optional("sensor_msgs.msg", name) for name in ("PointCloud2", "PointField"))


class Scene(NamedTuple):
    map: fsmi.Grid | fsmi.Octree
    message: Any  # that it came in
    robot: Doubles | None
    keepout: list[fsmi.Grid]


class LazyPublisher:
    """Makes its message only for a subscriber."""

    def __init__(self, node: Any, kind: type, topic: str, make: Callable[[Scene], Any]) -> None:
        self._node, self._make = node, make
        self._advertise = partial(node.create_publisher, kind, topic, LATCHED, event_callbacks=NO_PUBLISHER_EVENTS)
        self._publisher = self._advertise()
        self._shown: Scene | None = None

    def catch_up(self, scene: Scene | None) -> None:
        if scene is None or scene is self._shown:
            return
        if self._publisher.get_subscription_count() > 0:
            self._shown = scene
            if message := self._make(scene):
                self._publisher.publish(message)
        elif self._shown:
            # Only a new publisher forgets the latched message, which is out of date.
            self._node.destroy_publisher(self._publisher)
            self._publisher, self._shown = self._advertise(), None


class HeatmapPublisher:
    """It has a thread of its own, so that the robot never waits for it."""

    def __init__(self, node: Any, settings: Parameters) -> None:
        self._log, self._settings = node.get_logger(), settings
        self._ending = threading.Event()
        one_cell = fsmi.Grid([[0.0]], 1, **settings.levels)
        self._engine = fsmi.Engine(one_cell, settings.options, progress=lambda _: not self._ending.is_set())
        # One cell is enough to find a bad setting now, and not at every map.
        self._engine.viewpoints(one_cell.viewpoint_candidates(spacing=settings.spacing), settings.viewpoints)
        self._engine.start_gpu()
        self._followed: Scene | None = None
        self._heatmap: fsmi.Heatmap | None = None  # of that
        self.scene: Scene | None = None
        self._outputs = [
            LazyPublisher(node, OccupancyGrid, "mi_map", self._grid),
            LazyPublisher(node, PoseArray, "viewpoints", self._viewpoints),
            *([LazyPublisher(node, PointCloud2, "mi_cloud", self._cloud)] if PointCloud2 else []),
        ]
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._ending.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._ending.wait(0.1):
            for output in self._outputs:
                try:
                    output.catch_up(self.scene)
                except fsmi.Cancelled:
                    return
                except fsmi.Error as error:
                    self._log.error(f"no heat map or viewpoints: {error}")
            if self._engine.gpu_failed:
                reason = self._engine.fallback_reason
                self._log.warning(f"the GPU failed, so the CPU does the work: {reason}", once=True)

    def _follow(self, scene: Scene, keeps_heatmap: bool = False) -> None:
        if self._followed is not scene:
            heatmap, self._heatmap = self._heatmap if keeps_heatmap else None, None  # it is stale if this fails
            self._engine.follow(scene.map, heatmap)
            self._followed, self._heatmap = scene, heatmap

    def _grid(self, scene: Scene) -> OccupancyGrid | None:
        if not isinstance(scene.map, fsmi.Grid):
            return None
        self._follow(scene, keeps_heatmap=True)
        self._heatmap = self._heatmap or self._engine.live_heatmap(self._settings.sensor)
        # For RViz's `costmap` colours: 0 is transparent, and 1 to 98 run from blue to red.
        free, values = scene.map.free, self._heatmap.values
        shades = np.where(free, 1 + np.rint(97 * values / (values.max(where=free, initial=0) or 1)), 0)
        data = array.array("b", shades.astype(np.int8).tobytes())
        return OccupancyGrid(header=scene.message.header, info=scene.message.info, data=data)

    def _cloud(self, scene: Scene) -> Any:
        if not isinstance(scene.map, fsmi.Octree):
            return None
        self._follow(scene)
        poses = scene.map.free_poses(max(1, round(self._settings.spacing / scene.map.resolution)))
        points = np.column_stack([poses[:, :3], self._engine.score(poses, self._settings.sensor)]).astype("<f4")
        names = enumerate(["x", "y", "z", "intensity"])
        return PointCloud2(
            header=scene.message.header,
            height=1,
            width=len(points),
            fields=[PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in names],
            point_step=16,
            row_step=points.nbytes,
            data=array.array("B", points.tobytes()),
            is_dense=True,
        )

    def _viewpoints(self, scene: Scene) -> PoseArray:
        settings, message = self._settings, PoseArray(header=scene.message.header)
        if settings.viewpoints == 0:
            return message
        self._follow(scene)
        goals = dataclasses.replace(settings.goals, keepout=scene.keepout)
        try:
            reachable = fsmi.Reachable(scene.map, scene.robot, goal_options=goals, sensor=settings.sensor)
        except fsmi.InvalidInput:  # the status says why
            reachable = fsmi.Reachable(scene.map, goal_options=goals)
        candidates = reachable.filter(scene.map.viewpoint_candidates(settings.sensor, settings.spacing))
        best = self._engine.viewpoints(candidates, settings.viewpoints, settings.sensor)
        message.poses = list(map(pose_message, best.poses))
        return message
