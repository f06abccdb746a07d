"""The ROS 2 node's parameters."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor

import fsmi
from fsmi._goal_settings import take_goal_settings


class Parameters:
    """Declares them, and turns them into the library's settings. Any number may be written as 5 or as 5.0."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self.sensor = fsmi.Sensor(
            **self._fields(fsmi.Sensor(), "beams", "fov", "range", "max_depth", "rings", "vfov", "elevation"),
            mount=self._numbers("mount") or fsmi.Sensor().mount,
        )
        self.levels = self._fields(fsmi.Levels(), "free", "occupied", "unknown", "outside", "values")
        self.levels["thresholds"] = self._numbers("thresholds") or None
        self.options = fsmi.Options(
            fsmi.Model(**self._fields(fsmi.Model(), "algorithm", "sigma", "truncation", "delta_occ", "no_return")),
            **self._fields(fsmi.Options(), "backend", "threads"),
        )
        self.dimensions = self._value("dimensions", None, int)
        if self.dimensions not in (None, 2, 3):
            raise fsmi.InvalidInput(f"dimensions must be 2 or 3, not {self.dimensions}")
        region, axes = self._numbers("region"), self.dimensions or 2
        if len(region) % axes:
            raise fsmi.InvalidInput(f"region must list {'x and y' if axes == 2 else 'x, y and z'} for each corner")
        goals = self._fields(fsmi.GoalOptions(), "radius", "avoid_radius", "done_below")
        _, self.goals = take_goal_settings(None, goals | {"region": np.reshape(region, (-1, axes))}, axes)
        self.patience = self._value("patience", 30.0, float)
        self.min_goal_distance = self._value("min_goal_distance", None, float)
        self.turn_cost = self._value("turn_cost", None, float)
        self.return_to_start = self._value("return_to_start", False, bool)
        self.beyond_frontier = self._value("beyond_frontier", 1.5, float)
        self.period = self._value("period", 1.0, float)
        self.paused = self._value("paused", False, bool)
        self.goal_count = self._value("goal_count", 5, int)
        self.viewpoints = self._value("viewpoints", 5, int)
        self.spacing = self._value("spacing", 0.5, float)
        self.base_frame = self._value("base_frame", "base_link", str).lstrip("/")
        self.transform_timeout = self._value("transform_timeout", 3.0, float)
        self.assume_map_frame = self._value("assume_map_frame", False, bool)
        # Whoever remaps the goals wants them there, and not at the navigator behind their back.
        is_remapped = node.resolve_topic_name("goal_pose") != node.resolve_topic_name("goal_pose", only_expand=True)
        self.action_name = self._value("action_name", "" if is_remapped else "navigate_to_pose", str)
        if not re.fullmatch(r"(/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", self.action_name, re.ASCII):
            raise fsmi.InvalidInput(f"action_name must be a ROS name, not {self.action_name!r}")
        if self.goal_count < 1:
            raise fsmi.InvalidInput(f"goal_count must be at least 1, not {self.goal_count}")
        if not self.transform_timeout > 0:
            raise fsmi.InvalidInput(
                f"transform_timeout must be a positive number of seconds, not {self.transform_timeout}"
            )

    def _declare(self, name: str, default: Any) -> Any:
        return self._node.declare_parameter(
            name, default, ParameterDescriptor(dynamic_typing=True, read_only=True)
        ).value

    def _value(self, name: str, default: Any, kind: type) -> Any:
        value = self._declare(name, default)
        if value is None or (name == "truncation" and value in ("auto", -1)):
            return None
        if type(value) is kind or (kind in (int, float) and type(value) in (int, float) and value % 1 == 0):
            return kind(value)
        wanted = {int: "a whole number", float: "a number", bool: "true or false", str: "a word"}[kind]
        raise fsmi.InvalidInput(f"{name} must be {wanted}, not {value!r}")

    def _fields(self, defaults: Any, *names: str) -> dict[str, Any]:
        """The fields of a settings class, by their annotations."""
        values = {}
        for name in names:
            annotation = defaults.__dataclass_fields__[name].type
            kind = int if annotation.startswith("int") else float if annotation.startswith("float") else str
            default = getattr(defaults, name)
            values[name] = self._value(name, None if default is None else kind(default), kind)
        return values

    def _numbers(self, name: str) -> list[float]:
        value = self._declare(name, None)
        try:
            return [float(number) for number in (value.split(",") if isinstance(value, str) else value or [])]
        except (TypeError, ValueError):
            raise fsmi.InvalidInput(f"{name} must be a list of numbers, not {value!r}") from None
