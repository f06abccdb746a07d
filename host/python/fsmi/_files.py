"""Pose and path files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence

from . import _core
from ._arrays import Doubles


class PoseWarning(UserWarning):
    """Poses may not be what was meant: their file is doubtful, or they have no heading for a sensor that needs one."""


def _shaped(poses: Doubles, has_heading: bool, dimensions: int) -> Doubles:
    if dimensions not in (2, 3):
        raise _core.InvalidInput(f"dimensions must be 2 or 3, not {dimensions}")
    if dimensions == 2:
        return poses[:, [0, 1, 5] if has_heading else [0, 1]]
    return poses if has_heading or poses[:, 3:].any() else poses[:, :3]


def _names(columns: str | Sequence[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(columns or [])


def _warn(path: str, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{path}: {note}", PoseWarning, stacklevel=3)


def load_poses(
    path: str | os.PathLike[str], columns: str | Sequence[str] | None = None, dimensions: int = 2
) -> Doubles:
    """Reads a table of poses, such as a CSV, TUM or EuRoC file, for a grid or (with dimensions=3) an octree.

    `columns` names the columns in order, with "_" for one to pass over, where the header does not. The result has
    angles only if the file has a heading: x, y, (yaw) for a grid, and x, y, z, (roll, pitch, yaw) for an octree.
    """
    poses, has_heading, notes = _core.load_poses(os.fspath(path), _names(columns))
    _warn(os.fspath(path), notes)
    return _shaped(poses, has_heading, dimensions)


def load_paths(
    path: str | os.PathLike[str], columns: str | Sequence[str] | None = None, dimensions: int = 2
) -> dict[str, Doubles]:
    """As load_poses, but gives a path for each id in the column `path`. A file without one is the path "1"."""
    paths, has_heading, notes = _core.load_paths(os.fspath(path), _names(columns))
    _warn(os.fspath(path), notes)
    return {name.decode(errors="replace"): _shaped(poses, has_heading, dimensions) for name, poses in paths}
