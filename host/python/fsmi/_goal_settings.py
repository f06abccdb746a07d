"""GoalOptions with their arrays as the library takes them."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from . import _arrays, _core
from ._arrays import Doubles
from ._settings import GoalOptions, Sensor, take, take_all


def keepout_items(keepout: Any, dimensions: int) -> list[_core.Map | Doubles]:
    """Masks, and the corners of zones."""
    if hasattr(keepout, "_map"):
        if keepout.dimensions != 2:
            raise _core.InvalidInput("a keepout mask must be a Grid, not an Octree")
        return [keepout._map]
    if isinstance(keepout, (str, bytes)) or not hasattr(keepout, "__len__"):
        raise _core.InvalidInput(f"keepout takes corners, a Grid (see load_map), or a list of those, not {keepout!r}")
    if len(keepout) > 0 and not hasattr(keepout[0], "_map") and np.ndim(keepout[0]) < 2:
        return [_arrays.corners(keepout, dimensions, "a keepout zone")]
    return [item for each in keepout for item in keepout_items(each, dimensions)]


def take_goal_settings(sensor: Sensor | None, keywords: dict[str, Any], dimensions: int) -> tuple[Sensor, GoalOptions]:
    options = take(GoalOptions, keywords.pop("goal_options", None), keywords)
    mask = options.mask
    if mask is not None:
        mask = _arrays.shaped(_arrays.numbers(mask, "mask") != 0, "mask", np.uint8, None, None)
    avoid = _arrays.numbers(options.avoid, "avoid")
    return take_all(Sensor, sensor, keywords), dataclasses.replace(
        options,
        avoid=_arrays.full_poses(avoid[None] if _arrays.is_one_pose(avoid) else avoid, dimensions, "avoid"),
        region=_arrays.corners(options.region, dimensions, "region"),
        mask=mask,
        keepout=keepout_items(options.keepout, dimensions),
    )


def check_mask(options: GoalOptions, map: _core.Map) -> None:
    _, _, width, height, _, _ = map.bounds()
    if map.dimensions() == 2 and options.mask is not None and np.shape(options.mask) != (height, width):
        raise _core.InvalidInput(f"mask must have the grid's shape {height, width}, not {np.shape(options.mask)}")
