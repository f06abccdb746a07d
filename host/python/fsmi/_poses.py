"""Poses from what other libraries have. Each function gives x, y, z, roll, pitch, yaw along the last axis."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Doubles


def _vectors(values: ArrayLike, name: str, *sizes: int) -> Doubles:
    """Padded with zeros to the last of the sizes."""
    array = _arrays.numbers(values, name)
    if array.ndim == 0 or array.shape[-1] not in sizes:
        wanted = " or ".join(map(str, sizes))
        raise _core.InvalidInput(f"{name} must have {wanted} numbers along the last axis, not the shape {array.shape}")
    padded = np.zeros((*array.shape[:-1], sizes[-1]))
    padded[..., : array.shape[-1]] = array
    return padded


def _side_by_side(first: Doubles, second: Doubles) -> Doubles:
    try:
        shape = np.broadcast(first[..., 0], second[..., 0]).shape
    except ValueError:
        raise _core.InvalidInput(f"arrays of the shapes {first.shape} and {second.shape} do not broadcast") from None
    return np.concatenate([np.broadcast_to(part, (*shape, part.shape[-1])) for part in (first, second)], axis=-1)


def from_quaternion(positions: ArrayLike, quaternions: ArrayLike, *, order: Literal["xyzw", "wxyz"]) -> Doubles:
    """Poses from positions and quaternions. ROS and SciPy have the order 'xyzw', and MuJoCo has 'wxyz'."""
    if order not in ("xyzw", "wxyz"):
        raise _core.InvalidInput(f"order must be 'xyzw' or 'wxyz', not {order!r}")
    turns = _vectors(quaternions, "quaternions", 4)[..., [order.index(letter) for letter in "xyzw"]]
    rows = _side_by_side(_vectors(positions, "positions", 2, 3), turns)
    return _core.from_quaternions(np.ascontiguousarray(rows.reshape(-1, 7))).reshape(*rows.shape[:-1], 6)


def look_at(positions: ArrayLike, targets: ArrayLike) -> Doubles:
    """The poses at these positions whose x axes point at the targets, with no roll."""
    rows = _side_by_side(_vectors(positions, "positions", 2, 3), _vectors(targets, "targets", 2, 3))
    return _core.look_at(np.ascontiguousarray(rows.reshape(-1, 6))).reshape(rows.shape)
