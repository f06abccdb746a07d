"""What Engine.goals takes and gives."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

from . import _arrays, _core
from ._arrays import Doubles
from ._settings import GoalOptions, Sensor


@dataclass(frozen=True, eq=False)
class Goal:
    """A pose to go to: x, y and yaw on a grid, and x, y, z, roll, pitch and yaw in an octree.

    `mi` is a scan's information there, with no noise and with beams that go some metres into the unknown. `worth` is
    what a full-circle scan gives there, as a fraction of one in wholly unknown space. `route` lists poses from
    the robot to this one, in steps of at most a cell, and `distance` is its length.
    """

    pose: Doubles
    mi: float
    worth: float
    distance: float
    route: Doubles


class Goals(Sequence[Goal]):
    """The best goal first, and the rest in the order of a tour from it. It is empty, and so false, when done."""

    def __init__(self, core: _core.Goals, map: _core.Map, robot: Doubles, sensor: Sensor, options: GoalOptions) -> None:
        self._core = core
        self._question = (map, robot, sensor, options)
        dimensions = map.dimensions()
        self._goals = [
            Goal(_arrays.own_poses(pose, dimensions)[0], mi, worth, distance, _arrays.own_poses(route, dimensions))
            for pose, mi, worth, distance, route in core.list()
        ]

    @overload
    def __getitem__(self, index: int) -> Goal: ...
    @overload
    def __getitem__(self, index: slice) -> list[Goal]: ...
    def __getitem__(self, index: int | slice) -> Goal | list[Goal]:
        return self._goals[index]

    def __len__(self) -> int:
        return len(self._goals)

    def __repr__(self) -> str:
        return f"<fsmi.Goals: {self.reason or [goal.pose.round(2).tolist() for goal in self]}>"

    def _repr_png_(self) -> bytes:
        return self._core.png(*self._question)

    @property
    def done(self) -> bool:
        """Whether no reachable pose is worth going to."""
        return not self._goals

    @property
    def outcome(self) -> str:
        """'exploring', 'shut_in' or 'returning'; or when done 'explored', 'unreachable' or 'avoided'."""
        return self._core.outcome()

    @property
    def reason(self) -> str:
        """The outcome in words; empty while it is 'exploring'."""
        return self._core.reason()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .png picture, or the routes as a .csv path file."""
        self._core.save(*self._question, os.fspath(path))
