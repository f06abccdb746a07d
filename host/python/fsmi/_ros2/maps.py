"""The map and the keepout mask."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

import fsmi

from .parameters import Parameters
from .topics import LATCHED_OR_NOT, Inbox, listen, optional
from .transforms import Transforms

Octomap = optional("octomap_msgs.msg", "Octomap")


class Maps:
    """Hands on each new map that can be read. A grid goes before an octree, since some mappers publish both."""

    def __init__(self, node: Any, settings: Parameters, on_map: Callable[[fsmi.Grid | fsmi.Octree, Any], None]) -> None:
        self._node, self._settings, self._on_map = node, settings, on_map
        self._last: Any = None
        if settings.dimensions == 3 and Octomap is None:
            raise fsmi.InvalidInput("dimensions is 3, but octomap_msgs is not installed")
        if settings.dimensions != 3:
            listen(node, OccupancyGrid, "map", self._on_grid, *LATCHED_OR_NOT)
        names = () if settings.dimensions == 2 else ("octomap_binary", "octomap_full")
        self._octomaps = [Inbox(node, Octomap, name, *LATCHED_OR_NOT) for name in names]

    def take_octomap(self) -> None:
        """It is not done as they come, since a mapper sends one for each scan."""
        if not self._octomaps:
            return
        if self._settings.dimensions is None and self._node.count_publishers(self._node.resolve_topic_name("map")):
            return
        for number, inbox in enumerate(self._octomaps):
            if messages := inbox.take():
                self._close_octomaps(number + 1)
                self._hand_on(messages[-1], fsmi.Octree.from_ros)

    def _close_octomaps(self, first: int) -> None:
        """A mapper encodes only what has a subscriber."""
        while len(self._octomaps) > first:
            self._octomaps.pop().close()

    def _on_grid(self, message: OccupancyGrid) -> None:
        self._close_octomaps(0)
        self._hand_on(message, fsmi.Grid.from_ros)

    def _hand_on(self, message: Any, read: Callable[..., fsmi.Grid | fsmi.Octree]) -> None:
        if message == self._last:  # by the other subscription
            return
        self._last = message
        try:
            with warnings.catch_warnings(record=True) as notes:
                map = read(message, **self._settings.levels)
            for note in notes:
                self._node.get_logger().warning(str(note.message), once=True)
            self._on_map(map, message)
        except fsmi.Error as error:
            self._node.get_logger().error(f"skipping a map: {error}")


class KeepoutMask:
    def __init__(self, node: Any, transforms: Transforms, on_mask: Callable[[fsmi.Grid], None]) -> None:
        self._inbox = Inbox(node, OccupancyGrid, "keepout_filter_mask", *LATCHED_OR_NOT)
        self._transforms, self._on_mask = transforms, on_mask
        self._waiting: list[OccupancyGrid] = []

    def take(self, map_frame: str) -> str:
        """Returns why the newest cannot be used, if so."""
        self._waiting = (self._waiting + self._inbox.take())[-1:]
        for message in self._waiting:
            info = message.info
            origin = self._transforms.into(map_frame, message.header, info.origin.position, info.origin.orientation)
            if origin is None:
                return f"waiting for a transform from the keepout mask's frame '{message.header.frame_id}'"
            try:
                cells = np.reshape(message.data, (info.height, info.width)) == 100  # to nav2, less is only a cost
                self._on_mask(fsmi.Grid(cells, info.resolution, origin[[0, 1, 5]].tolist()))
            except ValueError as error:
                return f"stopped, since the keepout mask is bad: {error}"
        self._waiting = []
        return ""
