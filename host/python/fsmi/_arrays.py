"""Checks the shapes of arrays, and gives them the dtype and layout that the library takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InvalidInput, from_matrices

Bytes = NDArray[np.uint8]
Doubles = NDArray[np.float64]
Floats = NDArray[np.float32]
Indices = NDArray[np.int64]
Ints = NDArray[np.int32]
Lengths = NDArray[np.uint32]
Percent = NDArray[np.int8]

Scalar = TypeVar("Scalar", bound=np.generic)


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise InvalidInput(f"{name} has masked values; fill them in first")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InvalidInput(f"{name} is not a regular array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InvalidInput(f"{name} must hold real numbers, not {array.dtype}")
    return array


def shaped(values: ArrayLike, name: str, dtype: type[Scalar], *shape: int | None) -> NDArray[Scalar]:
    """A C-ordered array of this shape, in which None is any size. No value is rounded or wrapped to an integer."""
    array = numbers(values, name)
    if array.ndim != len(shape) or any(want not in (None, size) for want, size in zip(shape, array.shape)):
        wanted = ", ".join("N" if size is None else str(size) for size in shape)
        raise InvalidInput(f"{name} must have the shape ({wanted}), not {array.shape}")
    with np.errstate(invalid="ignore", over="ignore"):
        result: NDArray[Scalar] = np.require(array, dtype, ["C", "A"])
    if result.dtype.kind in "iu" and not np.array_equal(result, array):
        raise InvalidInput(f"{name} must hold whole numbers that fit {result.dtype}")
    return result


def pose_rows(values: ArrayLike, name: str = "poses") -> NDArray[Any]:
    """An array with a pose along its last axis. 4 x 4 matrices become x, y, z, roll, pitch, yaw."""
    array = numbers(values, name)
    if array.shape[-2:] != (4, 4):
        return array
    matrices = shaped(array.reshape(-1, 4, 4), name, np.float64, None, 4, 4)
    turns = matrices[:, :3, :3]
    is_rigid = np.allclose(turns @ turns.swapaxes(1, 2), np.eye(3), atol=1e-3) and (np.linalg.det(turns) > 0).all()
    if not is_rigid or not np.allclose(matrices[:, 3], (0, 0, 0, 1), atol=1e-6):
        raise InvalidInput(
            f"{name} of the shape {array.shape} must be rigid transforms: a rotation, "
            "the position in the last column, and 0, 0, 0, 1 as the last row"
        )
    return from_matrices(matrices).reshape(*array.shape[:-2], 6)


def listed(array: NDArray[Any]) -> NDArray[Any]:
    """With any number of leading axes made one."""
    return (
        array.reshape(math.prod(array.shape[:-1]), array.shape[-1]) if array.ndim > 2 or is_one_pose(array) else array
    )


def corners(values: ArrayLike, dimensions: int, name: str) -> Doubles:
    """Of a polygon or a box, as poses. In an octree too, they need no z."""
    array = numbers(values, name)
    return full_poses(array, 2 if array.shape[-1:] == (2,) else dimensions, name)


def full_poses(values: ArrayLike, dimensions: int, name: str = "poses") -> Doubles:
    """As x, y, z, roll, pitch, yaw."""
    array = pose_rows(values, name)
    if array.shape == (0,):
        return np.zeros((0, 6))
    layouts = {2: [0, 1], 3: [0, 1, 5]} if dimensions == 2 else {3: [0, 1, 2]}
    layouts[6] = list(range(6))
    if array.ndim != 2 or array.shape[1] not in layouts:
        short = "(N, 2), (N, 3) for x, y, yaw" if dimensions == 2 else "(N, 3) for x, y, z"
        raise InvalidInput(f"{name} must have the shape {short}, or (N, 6), not {array.shape}")
    poses = np.zeros((len(array), 6))
    poses[:, layouts[array.shape[1]]] = array
    return poses


def is_one_pose(array: NDArray[Any]) -> bool:
    return array.ndim == 1 and array.size > 0


def one_pose(values: ArrayLike, dimensions: int, name: str = "pose") -> Doubles:
    """As a (1, 6) array."""
    array = pose_rows(values, name)
    if array.shape not in ([(2,), (3,), (6,)] if dimensions == 2 else [(3,), (6,)]):
        short = "x, y or x, y, yaw" if dimensions == 2 else "x, y, z"
        raise InvalidInput(f"{name} must be {short}, or all six numbers, not an array of the shape {array.shape}")
    return full_poses(array[None], dimensions, name)


def for_each_pose(values: ArrayLike, dimensions: int, compute: Callable[[Doubles], NDArray[Any]]) -> Any:
    """An array of results with the leading shape of the poses, and one result for one pose."""
    array = pose_rows(values)
    if array.ndim > 2:
        results = compute(full_poses(listed(array), dimensions))
        return results.reshape(*array.shape[:-1], *results.shape[1:])
    if not is_one_pose(array):
        return compute(full_poses(array, dimensions))
    result = compute(one_pose(array, dimensions))[0]
    return result if result.ndim else result.item()


def own_poses(poses: Doubles, dimensions: int) -> Doubles:
    """As x, y, yaw on a grid."""
    return poses[:, [0, 1, 5]] if dimensions == 2 else poses


def leaves(lowest: ArrayLike, occupancy: ArrayLike, level: ArrayLike) -> tuple[Ints, Ints, Floats]:
    voxels = shaped(lowest, "corners", np.int32, None, 3)

    def for_each(values: ArrayLike, name: str, dtype: type[Scalar]) -> NDArray[Scalar]:
        array = numbers(values, name)
        return shaped(np.full(len(voxels), array) if array.ndim == 0 else array, name, dtype, len(voxels))

    return voxels, for_each(level, "level", np.int32), for_each(occupancy, "occupancy", np.float32)


def probabilities(cells: NDArray[Any], axes: int = 2) -> Floats:
    return shaped(cells, "a map's cells", np.float32, *[None] * axes)


def percent(cells: NDArray[Any], axes: int = 2) -> Percent:
    if cells.dtype.kind == "u" and cells.max(initial=0) > 100:
        raise InvalidInput(
            f"the array is unsigned and has the value {cells.max()}, which is ambiguous: above 100 it may be a wrapped "
            "-1, a costmap's cost or an image's grey; give OccupancyGrid values (-1 to 100) as int8, or floats"
        )
    values = cells * np.int8(100) if cells.dtype.kind == "b" else cells
    return shaped(values, "a map's OccupancyGrid values (-1 to 100)", np.int8, *[None] * axes)
