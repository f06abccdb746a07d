"""Occupancy maps. They never change, and can be pickled; an Engine updates a copy of its own."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core
from ._arrays import Doubles, Floats, Ints
from ._settings import Box, Levels, Sensor, take_all

_FREE, _UNKNOWN = 0, 2  # of the library's CellState


class MapWarning(UserWarning):
    """A map was repaired or overruled while it was read, or may not be what was meant."""


class CellCounts(NamedTuple):
    """How many cells within a map's bounds are in each state."""

    free: int
    occupied: int
    unknown: int
    other: int


def _percent(cells: NDArray[Any], axes: int, levels: Levels) -> _arrays.Percent:
    values = _arrays.percent(cells, axes)
    if values.max(initial=0) == 1 and levels.values != "costmap":
        problem = "the array's highest value is 1, which as an OccupancyGrid value is a wall of 1%"
        warnings.warn(f"{problem}; multiply by 100, or use floats or booleans", MapWarning, stacklevel=3)
    return values


class Map:
    """A Grid or an Octree."""

    _map: _core.Map

    @property
    def dimensions(self) -> int:
        """2 for a grid, and 3 for an octree."""
        return self._map.dimensions()

    @property
    def resolution(self) -> float:
        """A cell's side, in metres."""
        return self._map.resolution()

    @property
    def bounds(self) -> Box:
        """The Box of cells that the map covers."""
        return Box(*self._map.bounds())

    @property
    def origin(self) -> tuple[float, float, float]:
        """x, y and yaw of the outer corner of cell (0, 0)."""
        return self._map.origin()

    @property
    def levels(self) -> Levels:
        """The probabilities that its states stand for."""
        return Levels(*self._map.levels())

    def occupancy_at(self, poses: ArrayLike) -> Any:
        """The occupancy under each pose, or under one."""
        return _arrays.for_each_pose(poses, self.dimensions, self._map.at)

    def cell_at(self, poses: ArrayLike) -> Ints:
        """The cell under each pose, or under one: x, y, (z). A grid's arrays are indexed [y, x]."""
        cells: Ints = _arrays.for_each_pose(poses, self.dimensions, self._map.cell_at)
        return cells[..., : self.dimensions]

    def centre(self, cells: ArrayLike) -> Doubles:
        """The world position of each cell's centre, or of one's."""
        array = _arrays.numbers(cells, "cells")
        listed = _arrays.shaped(array[None] if array.ndim == 1 else array, "cells", np.int32, None, self.dimensions)
        centres = self._map.centre(np.pad(listed, ((0, 0), (0, 3 - self.dimensions))))
        return centres[:, : self.dimensions].reshape(array.shape)

    def cells_between(self, corner: ArrayLike, opposite: ArrayLike) -> Box:
        """The map's cells under a box in metres, for a window. It has all heights unless the corners differ in z."""
        corners = _arrays.corners([corner, opposite], 3, "the corners")  # type: ignore[arg-type, unused-ignore]
        return Box(*self._map.cells_between(corners))

    def count_cells(self) -> CellCounts:
        """How many cells are free, occupied, unknown or something else."""
        return CellCounts(*self._map.counts())

    def free_poses(self, stride: int = 1) -> Doubles:
        """The centre of every stride-th free cell along each axis: (N, 3) on a grid, and (N, 6) in an octree."""
        return _arrays.own_poses(self._map.free_poses(stride), self.dimensions)

    def viewpoint_candidates(self, sensor: Sensor | None = None, spacing: float = 0.5, **beams: Any) -> Doubles:
        """Free poses about `spacing` metres apart. Unless the sensor is a full circle, each faces eight ways."""
        poses = self._map.viewpoint_candidates(take_all(Sensor, sensor, beams), spacing)
        return _arrays.own_poses(poses, self.dimensions)

    def __repr__(self) -> str:
        _, _, width, height, _, depth = self.bounds
        size = " x ".join(map(str, (width, height, depth)[: self.dimensions]))
        return f"<fsmi.{type(self).__name__} of {size} cells at {self.resolution:g} m>"

    def _repr_png_(self) -> bytes:
        return self._map.png()


class Grid(Map):
    """A 2D map from a (height, width) array, bottom row first.

    Floats are probabilities, with NaN for unknown. Integers are OccupancyGrid values: 0 is free, 100 occupied
    and -1 unknown. In a boolean array True is occupied. `origin` is x, y, yaw; keywords are those of Levels.
    """

    def __init__(self, cells: ArrayLike, resolution: float, origin: Sequence[float] = (0, 0, 0), **levels: Any) -> None:
        array = _arrays.numbers(cells, "a grid's cells")
        x, y, yaw = _arrays.shaped(origin, "origin", np.float64, 3).tolist()
        states = take_all(Levels, None, levels)
        if array.dtype.kind == "f":
            self._map = _core.grid_of_floats(_arrays.probabilities(array), resolution, x, y, yaw, states)
        else:
            self._map = _core.grid_of_percent(_percent(array, 2, states), resolution, x, y, yaw, states)

    @staticmethod
    def from_ros(message: Any, **levels: Any) -> Grid:
        """From a nav_msgs/OccupancyGrid of ROS 1 or ROS 2, with its origin and yaw."""
        info = message.info
        position, q = info.origin.position, info.origin.orientation
        if len(message.data) != info.width * info.height:
            raise _core.InvalidInput(f"expected {info.width} x {info.height} cells, but got {len(message.data)}")
        if math.hypot(q.x, q.y) > 5e-4 * math.hypot(q.z, q.w):
            raise _core.InvalidInput("the OccupancyGrid's origin is tilted, but a grid can only have a yaw")
        cells = np.reshape(message.data, (info.height, info.width))
        return Grid(cells, info.resolution, (position.x, position.y, 2 * math.atan2(q.z, q.w)), **levels)

    @property
    def occupancy(self) -> Floats:
        """The probabilities, as a read-only (height, width) array."""
        return self._map.occupancy()

    @property
    def free(self) -> NDArray[np.bool_]:
        """Whether each cell is free: at the free level or below FREE_BELOW, and not unknown."""
        free: NDArray[np.bool_] = self._map.states() == _FREE
        return free

    def __getstate__(self) -> dict[str, Any]:
        cells = np.where(self._map.states() == _UNKNOWN, np.float32("nan"), self.occupancy)
        return {"cells": cells, "resolution": self.resolution, "origin": self.origin, **vars(self.levels)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Grid.__init__(self, **state)
        known = np.argwhere((self._map.states() == _UNKNOWN) & ~np.isnan(state["cells"]))[:, ::-1]
        self._map = self._map.with_known(np.ascontiguousarray(known, np.int32), round(100 * self.levels.unknown))


class Octree(Map):
    """A 3D map from cubes of 2**level voxels a side. Voxels in no cube are unknown.

    `corners` is an (N, 3) array of their lowest voxels. `occupancy` and `level` have one value for each, or one
    for all. Keywords are those of Levels.
    """

    def __init__(
        self, corners: ArrayLike, occupancy: ArrayLike, resolution: float, level: ArrayLike = 0, **levels: Any
    ) -> None:
        self._map = _core.octree(*_arrays.leaves(corners, occupancy, level), resolution, take_all(Levels, None, levels))

    @staticmethod
    def from_array(cells: ArrayLike, resolution: float, origin: Sequence[float] = (0, 0, 0), **levels: Any) -> Octree:
        """From a dense (depth, height, width) array, indexed [z, y, x] and read as by Grid.

        `origin` is x, y, z of its lowest corner, each a multiple of the resolution.
        """
        array = _arrays.numbers(cells, "a map's cells")
        x, y, z = _arrays.shaped(origin, "origin", np.float64, 3).tolist()
        states = take_all(Levels, None, levels)
        octree = Octree.__new__(Octree)
        if array.dtype.kind == "f":
            octree._map = _core.volume_of_floats(_arrays.probabilities(array, 3), resolution, x, y, z, states)
        else:
            octree._map = _core.volume_of_percent(_percent(array, 3, states), resolution, x, y, z, states)
        return octree

    @staticmethod
    def from_ros(message: Any, **levels: Any) -> Octree:
        """From an octomap_msgs/Octomap of ROS 1 or ROS 2, binary or full."""
        data = message.data
        if not isinstance(data, bytes):
            data = np.asarray(data).astype(np.int8).tobytes()
        octree = Octree.__new__(Octree)
        states = take_all(Levels, None, levels)
        octree._map, notes = _core.decode_octomap(data, bool(message.binary), message.id, message.resolution, states)
        for note in notes:
            warnings.warn(f"the Octomap message: {note}", MapWarning, stacklevel=2)
        return octree

    def to_array(self, box: Sequence[int] | None = None) -> Floats:
        """The occupancies in a Box, by default the bounds, indexed [z, y, x] and with NaN for unknown."""
        return self._map.to_array(self.bounds if box is None else box)

    def leaves(self) -> tuple[Ints, Floats, Ints]:
        """The corners, occupancies and levels of cubes that cover all that is not unknown."""
        corners, level, occupancy = self._map.leaves()
        return corners, occupancy, level

    def __getstate__(self) -> dict[str, Any]:
        corners, occupancy, level = self.leaves()
        x, y, width, height, z, depth = self.bounds
        # Two unknown voxels, which any leaf there overwrites, keep the bounds.
        ends = np.array([[x, y, z], [x + width - 1, y + height - 1, z + depth - 1]], np.int32)[: 2 * (width > 0)]
        return {
            "corners": np.concatenate([ends, corners]),
            "occupancy": np.concatenate([np.full(len(ends), np.nan, np.float32), occupancy]),
            "level": np.concatenate([np.zeros(len(ends), np.int32), level]),
            "resolution": self.resolution,
            **vars(self.levels),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Octree.__init__(self, **state)


def wrap(core: _core.Map) -> Grid | Octree:
    result = Grid.__new__(Grid) if core.dimensions() == 2 else Octree.__new__(Octree)
    result._map = core
    return result


def unwrap(map: Map) -> _core.Map:
    if not isinstance(map, Map):
        raise TypeError(f"expected a Grid or an Octree, not {type(map).__name__}; see load_map")
    return map._map


def load_map(
    path: str | os.PathLike[str], resolution: float | None = None, origin: Sequence[float] = (0, 0, 0), **levels: Any
) -> Grid | Octree:
    """Reads a ROS map, a 2D or 3D .npy array, or an OctoMap .bt or .ot. Keywords are those of Levels.

    `resolution` is needed for .npy, and for an image with no YAML beside it. `origin` is x, y, (z) of
    an array's lowest corner.
    """
    x, y, z = _arrays.shaped([*origin, 0] if len(origin) == 2 else origin, "origin", np.float64, 3).tolist()
    core, notes = _core.load_map(os.fspath(path), take_all(Levels, None, levels), resolution, x, y, z)
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", MapWarning, stacklevel=2)
    return wrap(core)


def sample_map() -> Grid:
    """A partly explored office of 24 m x 11 m to try things on. A robot can stand at (2, 1)."""
    grid = load_map(os.path.join(os.path.dirname(__file__), "office.yaml"))
    assert isinstance(grid, Grid)
    return grid


def changed_cells(before: Map, after: Map) -> Box:
    """A box around the cells in which two versions of a map differ; its width is 0 if there are none."""
    return Box(*_core.changed_cells(unwrap(before), unwrap(after)))
