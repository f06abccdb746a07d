"""The Shannon mutual information (MI) of range scans on occupancy maps.

    grid = fsmi.load_map("map.yaml")  # or fsmi.sample_map()
    goals = fsmi.goals(grid, robot, radius=0.2)
    mi = fsmi.heatmap(grid, beams=360, range=10)
    scores = fsmi.score(grid, poses)

Units are metres, radians and nats.
"""

from . import _core
from ._beams import (
    BeamBatch,
    baseline_information,
    baseline_score,
    beam_information,
    cast_beams,
    cell_information,
    run_information,
    score_beams,
)
from ._core import Cancelled, DeviceError, Error, InvalidInput
from ._device import DeviceField, DeviceHeatmap
from ._engine import Engine, goals, heatmap, sample_path, score
from ._explorer import Explorer
from ._field import Field
from ._files import PoseWarning, load_paths, load_poses
from ._goals import Goal, Goals
from ._maps import CellCounts, Grid, Map, MapWarning, Octree, changed_cells, load_map, sample_map
from ._poses import from_quaternion, look_at
from ._reachable import Reachable, blocked_at
from ._results import Explanation, Headings, Heatmap, PathScores, ScoredPoses
from ._settings import Box, GoalOptions, HeatmapOptions, Levels, Model, Options, Sensor, from_optical
from ._system import Device, SystemInfo, system_info

Error.__doc__ = "The base class of fsmi's errors."
InvalidInput.__doc__ = "An argument or a file is wrong, and the message names the cause. It is also a ValueError."
DeviceError.__doc__ = "A GPU that you asked for is missing, or has failed."
Cancelled.__doc__ = "The `progress` callback returned False. The engine can still be used."

__version__: str = _core.version

FREE_BELOW: float = _core.free_below
"""A known cell is free if its occupancy is below this, or at the map's free level."""

__all__ = [
    "FREE_BELOW", "BeamBatch", "Box", "Cancelled", "CellCounts", "Device", "DeviceError", "DeviceField",
    "DeviceHeatmap", "Engine", "Error", "Explanation", "Explorer", "Field", "Goal", "GoalOptions", "Goals", "Grid",
    "Headings", "Heatmap", "HeatmapOptions", "InvalidInput", "Levels", "Map", "MapWarning", "Model", "Octree",
    "Options", "PathScores", "PoseWarning", "Reachable", "ScoredPoses", "Sensor", "SystemInfo",
    "baseline_information", "baseline_score", "beam_information", "blocked_at", "cast_beams", "cell_information",
    "changed_cells", "from_optical", "from_quaternion", "goals", "heatmap", "load_map", "load_paths", "load_poses",
    "look_at", "run_information", "sample_map", "sample_path", "score", "score_beams", "system_info",
]  # fmt: skip
