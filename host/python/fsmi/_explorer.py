"""Goals over time."""

from __future__ import annotations

import threading
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Doubles
from ._engine import Engine
from ._goal_settings import check_mask, take_goal_settings
from ._goals import Goals
from ._settings import GoalOptions, Sensor, take_all


class Explorer:
    """Explores with a robot that something else drives, such as nav2. Other keywords are those of Engine.goals.

    It keeps to a goal until the robot has seen what lies there. If the robot takes over `patience` seconds to get 0.3 m
    nearer, it gives that goal up, and tries it again before it finishes.

    No goal is nearer than `min_goal_distance` metres, since a mapper such as slam_toolbox scans only after travel; by
    default that is 1 m for a sensor that sees over half a circle. `turn_cost` is the robot's speed over its rate of
    turn, in metres a radian; by default 1 for a sensor that does not see all round. With `return_to_start`, the last
    goal is where the robot was at the first step.

    On a grid, a goal may lie `beyond_frontier` metres past its view, in the unknown, so that the robot keeps moving
    while a slow mapper catches up. That is for a navigator that avoids obstacles by itself, as nav2 does.
    """

    def __init__(
        self,
        sensor: Sensor | None = None,
        patience: float = 30,
        *,
        min_goal_distance: float | None = None,
        turn_cost: float | None = None,
        return_to_start: bool = False,
        beyond_frontier: float = 0,
        **settings: Any,
    ) -> None:
        self._given = (sensor, settings)
        self._policy = (patience, min_goal_distance, turn_cost, bool(return_to_start), beyond_frontier)
        self._sensor, self._options = take_goal_settings(sensor, dict(settings), 2)
        self._explorer = _core.Explorer(self._sensor, self._options, *self._policy)
        self._dimensions = 2
        self._has_new_options = False
        self._goals: Goals | None = None
        self._lock = threading.RLock()

    def _take_options(self, dimensions: int) -> None:
        """What an array of three columns means depends on the kind of map."""
        sensor, settings = self._given
        self._sensor, self._options = take_goal_settings(sensor, dict(settings), dimensions)
        if dimensions == self._dimensions:
            self._explorer.set_options(self._options)
        else:
            self._explorer = _core.Explorer(self._sensor, self._options, *self._policy)
        self._dimensions, self._has_new_options = dimensions, False

    def step(self, engine: Engine, robot: ArrayLike, seconds: float) -> bool:
        """Call it about once a second, on any clock. True if the robot needs a new goal, or to stop as it is done."""
        map = engine._engine.map()
        pose = _arrays.one_pose(robot, map.dimensions(), "robot")
        with self._lock:
            if self._has_new_options or map.dimensions() != self._dimensions:
                self._take_options(map.dimensions())
            check_mask(self._options, map)
            changed = self._explorer.step(engine._engine, pose, seconds)
            self._goals = Goals(self._explorer.goals(), map, pose, self._sensor, self._options)
        return changed

    def set_options(self, **options: Any) -> None:
        """Changes these fields of GoalOptions from the next step on, such as `avoid` or `keepout`.

        All that the explorer has learnt stays, and so does its goal, unless the options rule that out.
        """
        take_all(GoalOptions, None, dict(options))
        with self._lock:
            self._given = (self._given[0], self._given[1] | options)
            self._has_new_options = True

    def reached(self) -> None:
        """Reports that the navigator has reached the goal. Without such reports, the explorer goes by the pose."""
        with self._lock:
            self._explorer.reached()

    def failed(self) -> None:
        """Reports that the navigator has given the goal up."""
        with self._lock:
            self._explorer.failed()

    @property
    def trail(self) -> Doubles:
        """Where the robot has been."""
        with self._lock:
            return _arrays.own_poses(self._explorer.trail(), self._dimensions)

    @property
    def goals(self) -> Goals:
        """The goals as of the last step."""
        if self._goals is None:
            raise _core.InvalidInput("there are no goals before the first step")
        return self._goals

    @property
    def dropped(self) -> Doubles:
        """The goals that it has given up at any time, oldest first."""
        with self._lock:
            return _arrays.own_poses(self._explorer.dropped(), self._dimensions)

    def restart(self) -> None:
        """Forgets the current goal, as after a pause, so that the time until the next step does not count."""
        with self._lock:
            self._explorer.restart()
