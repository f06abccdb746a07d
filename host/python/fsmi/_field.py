"""Scores that are looked up."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._files import PoseWarning
from ._settings import Box, Sensor


class Field:
    """One sensor's score at any pose in a grid's free space, by looking it up; see Engine.field.

    Single values differ from Engine.score, but sums along paths are within a few per cent. It cannot count a cell once.
    """

    def __init__(self, core: _core.Field, sensor: Sensor) -> None:
        self._field = core
        self._needs_yaw = not _core.is_full_circle(sensor)

    @property
    def window(self) -> Box:
        """The cells in which the poses may be."""
        return Box(*self._field.window())

    def __call__(self, poses: ArrayLike) -> Any:
        """In nats, with the leading shape of the poses. It is 0 outside free space, and outside the window."""
        array = _arrays.pose_rows(poses)
        if array.shape == (0,):
            return np.zeros(0)
        if array.shape[-1:] not in ((2,), (3,), (6,)):
            raise _core.InvalidInput(f"poses must have 2, 3 or 6 numbers along the last axis, not {array.shape}")
        if array.shape[-1] == 2 and self._needs_yaw:
            problem = "the sensor is not a full circle, but the poses have no heading, so all face yaw 0"
            warnings.warn(problem, PoseWarning, stacklevel=2)
        rows = _arrays.listed(array)
        if rows.shape[1] != 3:
            rows = _arrays.own_poses(_arrays.full_poses(rows, 2), 2)
        if rows.dtype == np.float32:
            mi = self._field.of_floats(_arrays.shaped(rows, "poses", np.float32, None, 3))
        else:
            mi = self._field.of_doubles(_arrays.shaped(rows, "poses", np.float64, None, 3))
        return mi.reshape(array.shape[:-1]) if array.ndim > 1 else mi.item()
