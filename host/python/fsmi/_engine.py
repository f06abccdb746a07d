"""The engine, and the one-call functions above it."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Doubles, Floats
from ._device import DeviceField, DeviceHeatmap, capsule
from ._field import Field
from ._files import PoseWarning
from ._goal_settings import check_mask, take_goal_settings
from ._goals import Goals
from ._maps import Grid, Map, Octree, unwrap, wrap
from ._results import Explanation, Headings, Heatmap, PathScores, ScoredPoses, scored
from ._settings import Box, HeatmapOptions, Options, Overlap, Sensor, take, take_all, take_options


class Engine:
    """A map, prepared once for many queries. Keywords are those of Options and Model, and `weights` and `region`.

    Queries take a Sensor, or its fields as keywords. A pose on a grid is x, y or x, y, yaw; in an octree x, y, z; and
    on either x, y, z, roll, pitch, yaw, or a 4 x 4 matrix. Arrays of poses may have any leading shape. Queries release
    the GIL and stop on Ctrl-C. Threads that share an engine take turns.
    """

    def __init__(self, map: Map, options: Options | None = None, **settings: Any) -> None:
        weights, region = settings.pop("weights", None), settings.pop("region", None)
        self._options = take_all(Options, take_options(options, settings), settings)
        self._engine = _core.Engine(unwrap(map), self._options)
        self._dimensions = map.dimensions
        if weights is not None:
            self.set_weights(weights)
        if region is not None:
            self.set_region(region)

    @property
    def map(self) -> Grid | Octree:
        """A snapshot of the map, with the updates so far."""
        return wrap(self._engine.map())

    @property
    def backend(self) -> str:
        """The back end: 'cuda', 'cpu' or 'reference'. Under 'auto', the one that did most of the last call."""
        return self._engine.backend()

    @property
    def fallback_reason(self) -> str:
        """Why the automatic back end did not take the GPU; empty otherwise."""
        return self._engine.fallback_reason()

    @property
    def gpu_failed(self) -> bool:
        """Whether the automatic back end has given up a GPU that failed, for good."""
        return self._engine.gpu_failed()

    def start_gpu(self) -> bool:
        """Starts CUDA and checks the GPU now, which can take a second, and returns whether the engine has one.

        Call it before a loop: the automatic back end otherwise does so only within a call that is longer than that.
        """
        return self._engine.start_gpu()

    def set_weights(self, weights: ArrayLike | None) -> None:
        """Sets what each cell is worth seeing, in all later calls: an array of the map's shape, from 0 to a million.

        A cell's share of a scan is multiplied by its weight, which is 0 beyond the map. None clears them. They keep
        their place in the world when the map grows or moves.
        """
        _, _, width, height, _, depth = self._engine.map().bounds()
        shape = (depth, height, width)[-self._dimensions :]
        array = np.zeros(0, np.float32) if weights is None else _arrays.shaped(weights, "weights", np.float32, *shape)
        self._engine.set_weights(array.ravel())

    def set_region(self, corners: ArrayLike | None) -> None:
        """Makes later calls count only the cells in a polygon, or in the box between two corners. None clears it."""
        self._engine.set_region(_arrays.corners(() if corners is None else corners, self._dimensions, "region"))

    def score(self, poses: ArrayLike, sensor: Sensor | None = None, overlap: Overlap = "sum", **beams: Any) -> Any:
        """The information of one scan at each pose, in nats: an array of their leading shape, or a float for one.

        With `taken` poses and overlap="once", it is what each adds to those.
        """
        poses, taken = _arrays.pose_rows(poses), beams.pop("taken", None)
        used = self._sensor_for(poses, take_all(Sensor, sensor, beams))

        def compute(full: Doubles) -> Doubles:
            if taken is None:
                return self._engine.score(full, used, overlap)
            known = self._poses(taken, "taken")
            return self._engine.score_paths(list(full[:, None]), used, 0, overlap, False, 0, known)[:, 0]

        return _arrays.for_each_pose(poses, self._dimensions, compute)

    def field(self, sensor: Sensor | None = None, window: Sequence[int] | None = None, **beams: Any) -> Field:
        """Builds a Field, which looks this sensor's scores up on a grid. It is for a controller's roll-outs."""
        used = take_all(Sensor, sensor, beams)
        return Field(_core.Field(self._engine, used, window), used)

    def best(self, poses: ArrayLike, k: int, sensor: Sensor | None = None, **beams: Any) -> ScoredPoses:
        """The k highest-scoring poses."""
        return scored(
            self._engine.best(self._poses(poses), _count(k), self._sensor_for(poses, take_all(Sensor, sensor, beams))),
            self._dimensions,
        )

    def heatmap(self, sensor: Sensor | None = None, **settings: Any) -> Floats:
        """One scan's information for each cell, bottom row first. Keywords are also those of HeatmapOptions."""
        return self.live_heatmap(sensor, **settings).values

    def live_heatmap(self, sensor: Sensor | None = None, **settings: Any) -> Heatmap:
        """A heat map as an object, which can be refreshed, saved, and displayed in a notebook."""
        options = take(HeatmapOptions, None, settings)
        core = self._engine.heatmap(take_all(Sensor, sensor, settings), options)
        return Heatmap(core, self._engine, flat=self._dimensions == 2 or options.z is not None)

    def best_headings(self, sensor: Sensor | None = None, **settings: Any) -> Headings:
        """The best yaw at each cell, for a sensor with a limited field of view."""
        options = take(HeatmapOptions, None, settings)
        mi, yaw = self._engine.best_headings(take_all(Sensor, sensor, settings), options)
        return Headings(mi[0], yaw[0]) if self._dimensions == 2 or options.z is not None else Headings(mi, yaw)

    def heatmap_on_device(self, sensor: Sensor | None = None, **settings: Any) -> DeviceHeatmap:
        """As `heatmap`, but the values stay on the GPU. Ask again when the map has changed."""
        options = take(HeatmapOptions, None, settings)
        core = _core.DeviceHeatmap(self._engine, take_all(Sensor, sensor, settings), options)
        return DeviceHeatmap(core, flat=self._dimensions == 2 or options.z is not None)

    def field_on_device(
        self, sensor: Sensor | None = None, window: Sequence[int] | None = None, **beams: Any
    ) -> DeviceField:
        """As `field`, but it stays on the GPU. Ask again when the map has changed."""
        return DeviceField(_core.DeviceField(self._engine, take_all(Sensor, sensor, beams), window))

    def score_on_device(
        self, poses: Any, out: Any, sensor: Sensor | DeviceField | None = None, stream: int = 0, **beams: Any
    ) -> None:
        """As `score`, or by looking them up in a field, from one contiguous float32 tensor on the GPU into another.

        A pose has 3 numbers on a grid, and 6 in an octree. The work is put on the CUDA stream with this address.
        """
        tensors = capsule(poses, "poses", stream), capsule(out, "out", stream)
        if not isinstance(sensor, DeviceField):
            _core.score_on_device(self._engine, *tensors, take_all(Sensor, sensor, beams), stream)
        elif beams:
            raise TypeError(f"a field has its sensor already, so it takes no {', '.join(beams)}")
        else:
            _core.look_up_on_device(self._engine, *tensors, sensor._field, stream)

    def score_paths(
        self,
        paths: Iterable[ArrayLike],
        sensor: Sensor | None = None,
        step: float = 0.2,
        overlap: Overlap = "once",
        *,
        angle_step: float = 0,
        taken: ArrayLike = (),
        **beams: Any,
    ) -> PathScores:
        """What each path adds to the `taken` poses, sampled every `step` metres; 0 uses the listed poses.

        Unless `angle_step` is 0, samples are also at most so many radians apart. Where the paths have no yaw column,
        the sensor faces along them. An array of paths may have any leading shape, which the results then have.
        """
        shape: tuple[int, ...] = (-1,)
        if isinstance(paths, np.ndarray) and paths.ndim > 3:
            rows = _arrays.pose_rows(paths, "paths")
            shape, paths = rows.shape[:-2] or shape, rows.reshape(-1, *rows.shape[-2:])
        arrays = [_arrays.pose_rows(path, f"path {i}") for i, path in enumerate(paths)]
        poses = [_arrays.full_poses(array, self._dimensions, f"path {i}") for i, array in enumerate(arrays)]
        facing = {array.shape[1] == self._dimensions for array in arrays if array.ndim == 2}
        if len(facing) > 1:
            raise _core.InvalidInput("some paths have a yaw column, and some do not")
        used, known = take_all(Sensor, sensor, beams), self._poses(taken, "taken")
        scores = self._engine.score_paths(poses, used, step, overlap, True in facing, angle_step, known)
        return PathScores(*(column.reshape(shape) for column in scores.T))

    def viewpoints(
        self, candidates: ArrayLike, k: int, sensor: Sensor | None = None, taken: ArrayLike = (), **beams: Any
    ) -> ScoredPoses:
        """Up to k candidates, each adding the most to those before it and to the poses already `taken`."""
        chosen = self._engine.viewpoints(
            self._poses(candidates, "candidates"),
            _count(k),
            self._sensor_for(candidates, take_all(Sensor, sensor, beams)),
            self._poses(taken, "taken"),
        )
        return scored(chosen, self._dimensions)

    def goals(self, robot: ArrayLike, sensor: Sensor | None = None, **settings: Any) -> Goals:
        """Where the robot, in an octree a flying sphere, should go next, or why exploration is done.

        Keywords are also those of GoalOptions, or `goal_options` for a whole one.
        """
        pose, map = _arrays.one_pose(robot, self._dimensions, "robot"), self._engine.map()
        beams, options = take_goal_settings(sensor, settings, self._dimensions)
        check_mask(options, map)
        return Goals(_core.goals(self._engine, pose, beams, options), map, pose, beams, options)

    def goal_heatmap(self, sensor: Sensor | None = None, z: float | None = None, **settings: Any) -> Floats:
        """The values by which `goals` chooses: a full-circle scan of this range from each cell, or those at z."""
        beams, options = take_goal_settings(sensor, settings, self._dimensions)
        check_mask(options, self._engine.map())
        values: Floats = _core.goal_heatmap(self._engine, beams, options, z).values()
        return values[0] if self._dimensions == 2 or z is not None else values

    def explain(
        self, pose: ArrayLike, sensor: Sensor | None = None, overlap: Overlap = "sum", **beams: Any
    ) -> Explanation:
        """Each cell's share of one pose's score."""
        poses = _arrays.one_pose(pose, self._dimensions)
        return Explanation(
            *self._engine.explain(poses, self._sensor_for(pose, take_all(Sensor, sensor, beams)), overlap)
        )

    def update(self, cells: ArrayLike, x: int = 0, y: int = 0, z: int = 0) -> Box:
        """Writes an array of cells into the map, with its lowest corner at this cell. Returns the box for `refresh`."""
        array, axes = _arrays.numbers(cells, "a map's cells"), self._dimensions
        block = (None,) * (3 - axes)
        if array.dtype.kind == "f":
            return Box(*self._engine.update_floats(_arrays.probabilities(array, axes)[block], x, y, z))
        return Box(*self._engine.update_percent(_arrays.percent(array, axes)[block], x, y, z))

    def update_voxels(self, corners: ArrayLike, occupancy: ArrayLike, level: ArrayLike = 0) -> Box:
        """Writes cubes, given as to Octree, over an octree. Returns the box for `refresh`."""
        return Box(*self._engine.update_leaves(*_arrays.leaves(corners, occupancy, level)))

    def refresh(self, heatmap: Heatmap | Field, changed: Sequence[int] | None = None) -> None:
        """Recomputes the part of a live heat map that the changed cells can affect. A Field finds those itself."""
        if isinstance(heatmap, Field):
            heatmap._field.refresh(self._engine)
        elif not isinstance(heatmap, Heatmap):
            raise TypeError("refresh needs the result of live_heatmap, or of field")
        elif changed is None:
            raise TypeError("refreshing a heat map needs the box of the cells that have changed")
        else:
            self._engine.refresh(heatmap._heatmap, changed)

    def follow(self, map: Map, heatmap: Heatmap | None = None) -> None:
        """Takes the mapper's next map, which may have grown or moved, and keeps a live heat map current.

        Read the heat map's `values` again afterwards, since its shape may have changed.
        """
        if heatmap is None:
            self._engine.follow(unwrap(map))
        elif isinstance(heatmap, Heatmap):
            heatmap._heatmap = self._engine.follow_with(unwrap(map), heatmap._heatmap)
        else:
            raise TypeError("follow needs the result of live_heatmap")
        self._dimensions = map.dimensions

    def _sensor_for(self, poses: ArrayLike, sensor: Sensor) -> Sensor:
        if np.shape(poses)[-1:] == (self._dimensions,) and not _core.is_full_circle(sensor):
            problem = "the sensor is not a full circle, but the poses have no heading, so all face yaw 0"
            warnings.warn(problem, PoseWarning, stacklevel=3)
        return sensor

    def _poses(self, poses: ArrayLike, name: str = "poses") -> Doubles:
        return _arrays.full_poses(_arrays.listed(_arrays.pose_rows(poses, name)), self._dimensions, name)


def _count(k: int) -> int:
    if k < 0:
        raise _core.InvalidInput(f"k must be 0 or more, not {k}")
    return k


def _engine_for(map: Map, settings: dict[str, Any]) -> Engine:
    weights, region = settings.pop("weights", None), settings.pop("region", None)
    return Engine(map, take_options(None, settings), weights=weights, region=region)


def heatmap(map: Map, sensor: Sensor | None = None, **settings: Any) -> Floats:
    """One scan's information for each cell, in nats, bottom row first.

    Keywords are those of Sensor, HeatmapOptions and Engine. In a loop, keep an Engine.
    """
    return _engine_for(map, settings).heatmap(sensor, **settings)


def score(map: Map, poses: ArrayLike, sensor: Sensor | None = None, **settings: Any) -> Any:
    """The information of one scan at each pose, in nats: an array, or a float for one pose.

    Keywords are `overlap`, and those of Sensor and Engine. In a loop, keep an Engine.
    """
    return _engine_for(map, settings).score(poses, sensor, **settings)


def goals(map: Map, robot: ArrayLike, sensor: Sensor | None = None, **settings: Any) -> Goals:
    """Where the robot should go next, or why exploration is done.

    Keywords are those of GoalOptions, Sensor and Engine.
    """
    engine = Engine(map, take_options(None, settings), weights=settings.pop("weights", None))
    return engine.goals(robot, sensor, **settings)


def sample_path(path: ArrayLike, step: float = 0.2, dimensions: int = 2, angle_step: float = 0) -> Doubles:
    """The poses at which Engine.score_paths scores a path."""
    array = _arrays.pose_rows(path, "path")
    poses = _arrays.full_poses(array, dimensions, "path")
    if dimensions == 2:
        poses[:, 2:5] = 0
    return _arrays.own_poses(_core.sample_path(poses, step, array.shape[-1] == dimensions, angle_step), dimensions)
