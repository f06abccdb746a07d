"""Where a round robot can go on a grid, or a sphere can fly in an octree."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core
from ._arrays import Doubles
from ._goal_settings import keepout_items, take_goal_settings
from ._maps import Map, unwrap
from ._settings import GoalOptions, Sensor


class Reachable:
    """The cells that a robot of this radius reaches from `start`, or with no start the largest such region.

    It can stand on a free cell that has no occupied cell's centre within its radius. A start where it cannot first
    moves to the nearest cell where it can, within 1 m.

    With `goal_options` it keeps the stricter rules of goals, with their radius and keepout. A start leaves a pocket for
    the open floor beside it, and may lie in the blind zone of `sensor`. A drone keeps its whole sphere in known free
    voxels.
    """

    def __init__(
        self,
        map: Map,
        start: ArrayLike | None = None,
        radius: float = 0.2,
        *,
        goal_options: GoalOptions | None = None,
        sensor: Sensor | None = None,
    ) -> None:
        poses = np.zeros((0, 6)) if start is None else _arrays.one_pose(start, map.dimensions, "start")
        if goal_options is None:
            self._reachable = _core.Reachable(unwrap(map), poses, radius)
        else:
            changes = {} if radius == GoalOptions.radius else {"radius": radius}
            beams, options = take_goal_settings(sensor, {"goal_options": goal_options, **changes}, map.dimensions)
            self._reachable = _core.reachable_for_goals(unwrap(map), poses, options, beams)
        self._bounds = map.bounds
        self._dimensions = map.dimensions

    @property
    def start(self) -> Doubles | None:
        """The start as it was given, or the cell that it was moved to."""
        return next(iter(_arrays.own_poses(self._reachable.start(), self._dimensions)), None)

    @property
    def cells(self) -> NDArray[np.bool_]:
        """Whether each cell is reached, laid out as a heat map of the whole map."""
        cells = self._reachable.cells(self._bounds).view(np.bool_)
        return cells if self._dimensions == 3 else cells.reshape(cells.shape[1:])

    def has_pose(self, poses: ArrayLike) -> Any:
        """Whether each pose is reached, or one pose is."""
        return _arrays.for_each_pose(
            poses, self._dimensions, lambda full: self._reachable.has_pose(full).view(np.bool_)
        )

    def filter(self, poses: ArrayLike) -> NDArray[Any]:
        """The poses that are reached. With `goal_options`, those where the whole body fits, if there are any."""
        array = _arrays.numbers(poses, "poses")
        rows = _arrays.pose_rows(array)
        reached = self._reachable.filter(_arrays.full_poses(_arrays.listed(rows), self._dimensions))
        return array[np.unravel_index(reached, rows.shape[:-1])] if rows.ndim > 2 else np.take(array, reached, axis=0)

    def distance_to(self, poses: ArrayLike) -> Any:
        """The metres to each pose or to one, from cell to cell along one axis or two; inf where the robot cannot go."""
        return _arrays.for_each_pose(poses, self._dimensions, self._reachable.distance_to)

    def route_to(self, pose: ArrayLike) -> Doubles:
        """The poses of a route from the start, in steps of at most a cell. It is empty where the robot cannot go."""
        return _arrays.own_poses(self._reachable.route_to(_arrays.one_pose(pose, self._dimensions)), self._dimensions)


def blocked_at(map: Map, paths: Iterable[ArrayLike], radius: float = 0.2, keepout: Any = ()) -> list[Doubles | None]:
    """For each path: the centre of the first cell on it where the robot cannot stand, or None if it is clear.

    `keepout` is as in GoalOptions.
    """
    poses = [_arrays.full_poses(path, map.dimensions, f"path {i}") for i, path in enumerate(paths)]
    return [
        None if np.isnan(place[0]) else place[: map.dimensions]
        for place in _core.blocked_at(unwrap(map), poses, radius, keepout_items(keepout, map.dimensions))
    ]
