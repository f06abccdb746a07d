"""Between geometry_msgs, 4 x 4 matrices and the library's x, y, z, roll, pitch and yaw."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion

from fsmi._arrays import Doubles


def matrix_of(place: Any, turn: Quaternion) -> Doubles:
    """All NaN unless the numbers are finite and the quaternion has a length."""
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    norm = x * x + y * y + z * z + w * w
    if not (norm > 0 and math.isfinite(norm + place.x + place.y + place.z)):
        return np.full((4, 4), np.nan)
    s = 2 / norm
    return np.array(
        [
            [1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w), place.x],
            [s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w), place.y],
            [s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y), place.z],
            [0, 0, 0, 1],
        ]
    )


def level_pose(matrix: Doubles) -> Doubles:
    """With no roll or pitch."""
    return np.array([*matrix[:3, 3], 0, 0, math.atan2(matrix[1, 0], matrix[0, 0])])


def pose_message(pose: Iterable[float]) -> Pose:
    """Of a level pose, or of x, y and yaw."""
    x, y, *middle, yaw = map(float, pose)
    position = Point(x=x, y=y, z=middle[0] if middle else 0.0)
    return Pose(position=position, orientation=Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2)))
