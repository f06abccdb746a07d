"""What an Engine returns. Information is in nats; poses are (N, 3) on a grid, and (N, 6) in an octree."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from . import _core
from ._arrays import Doubles, Floats, Indices, Ints, own_poses
from ._maps import wrap
from ._reachable import Reachable
from ._settings import Box, GoalOptions


class ScoredPoses(NamedTuple):
    """Poses that were picked from others, best first."""

    indices: Indices
    poses: Doubles
    mi: Doubles


class PathScores(NamedTuple):
    """One value for each path."""

    mi: Doubles
    length: Doubles
    mi_per_metre: Doubles


class Headings(NamedTuple):
    """For each cell, the information at its best heading, and that heading."""

    mi: Floats
    yaw: Floats


class Explanation(NamedTuple):
    """The cells that a scan learns of, as an (N, 3) array of x, y, z, and each one's share."""

    cells: Ints
    shares: Doubles

    @property
    def mi(self) -> float:
        """The scan's score."""
        return float(self.shares.sum())

    def dense(self, box: Box) -> Floats:
        """The shares within a box, such as the map's bounds, laid out as a heat map."""
        values = np.zeros((box.depth, box.height, box.width), np.float32)
        places = self.cells[:, ::-1].astype(np.int64) - (box.z, box.y, box.x)
        inside = ((places >= 0) & (places < values.shape)).all(axis=1)
        values[tuple(places[inside].T)] = self.shares[inside]
        return values[0] if box.depth == 1 else values


def scored(raw: tuple[Indices, Doubles, Doubles], dimensions: int) -> ScoredPoses:
    return ScoredPoses(raw[0], own_poses(raw[1], dimensions), raw[2])


class Heatmap:
    """A heat map that remembers how it was made, so that Engine.refresh can keep it current."""

    def __init__(self, core: _core.Heatmap, engine: _core.Engine, flat: bool) -> None:
        self._heatmap = core
        self._engine = engine
        self._flat = flat

    def __repr__(self) -> str:
        return f"<fsmi.Heatmap of {' x '.join(map(str, self.values.shape[::-1]))} values>"

    def _repr_png_(self) -> bytes:
        return self._heatmap.png(self._engine.map())

    @property
    def values(self) -> Floats:
        """(height, width), or (depth, height, width) for a volume; bottom row first. Refreshing changes it."""
        values = self._heatmap.values()
        return values[0] if self._flat else values

    @property
    def window(self) -> Box:
        """The cells that it covers."""
        return Box(*self._heatmap.window())

    @property
    def backend(self) -> str:
        """The back end that made it."""
        return self._heatmap.backend()

    @property
    def max_beams(self) -> int:
        """How many beams each cell had, if that was limited; otherwise 0."""
        return self._heatmap.max_beams()

    def best_free_pose(self) -> ScoredPoses:
        """The free cell with the highest value, as one pose or none. It may be a stray cell that no robot reaches."""
        map = self._engine.map()
        return scored(self._heatmap.best(map), map.dimensions())

    def best_reachable_pose(self, reachable: Reachable | None = None) -> ScoredPoses:
        """The best cell that a robot reaches, as one pose or none. By default the robot is in the largest region."""
        map = self._engine.map()
        reached = (reachable or Reachable(wrap(map), goal_options=GoalOptions()))._reachable
        return scored(self._heatmap.best_reachable(map, reached), map.dimensions())

    def save(self, path: str | os.PathLike[str], reachable: Reachable | None = None) -> None:
        """Writes a .png picture with the best reachable pose, a .npy array, a .csv table or a .ply cloud."""
        self._heatmap.save(self._engine.map(), os.fspath(path), reachable._reachable if reachable else None)
