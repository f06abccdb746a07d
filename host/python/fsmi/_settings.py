"""The settings. Wherever one is taken, its fields may be given as keywords instead."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Doubles, shaped

Overlap = Literal["sum", "once"]


class Box(NamedTuple):
    """A block of cells, from its lowest corner."""

    x: int
    y: int
    width: int
    height: int
    z: int = 0
    depth: int = 1


@dataclass(frozen=True)
class Levels:
    """The probabilities that a map's states stand for. `outside` is `unknown` if None.

    With values="costmap" only 100 is an obstacle, and the rest is inflation. With thresholds=(low, high), known cells
    up to low are free, and from high occupied.
    """

    free: float = 0
    occupied: float = 1
    unknown: float = 0.5
    outside: float | None = None
    values: Literal["occupancy", "costmap"] = "occupancy"
    thresholds: Sequence[float] | None = None


@dataclass(frozen=True)
class Model:
    """The sensor's noise and the mapper's update rule.

    sigma is in metres. truncation is in cells; None keeps 99.9% of the noise. A hit multiplies a cell's odds by
    delta_occ. no_return says what a beam that returns nothing tells of its cells.
    """

    algorithm: Literal["approx", "uniform", "exact"] = "approx"
    sigma: float = 0.05
    truncation: int | None = None
    delta_occ: float = 1.5
    no_return: Literal["clears", "ignored"] = "clears"


@dataclass(frozen=True, eq=False)
class Sensor:
    """A range sensor, in metres and radians: `rings` x `beams`, or the (N, 3) array `directions`.

    `subset` keeps that many beams, drawn by `seed`. `mount` is x, y, z, roll, pitch, yaw on the robot; see
    from_optical. `elevation` is that of the middle of `vfov`. `range` is along each beam, and a `max_depth` other
    than 0 also ends beams that far ahead, as a depth camera does. `image` is set by `pinhole`, to keep the sensor
    a camera when its beams, rings, fov, vfov or elevation are changed.
    """

    beams: int = 360
    fov: float = math.tau
    range: float = 10
    rings: int = 16
    vfov: float = math.radians(30)
    directions: ArrayLike | None = None
    subset: int = 0
    seed: int = 0
    mount: Sequence[float] = (0, 0, 0, 0, 0, 0)
    elevation: float = 0
    max_depth: float = 0
    image: tuple[int, int, float, float] | None = None

    def __post_init__(self) -> None:
        if self.directions is not None:
            directions = shaped(self.directions, "directions", np.float64, None, 3)
            if len(directions) == 0:
                raise _core.InvalidInput("directions must list at least one beam")
            object.__setattr__(self, "directions", directions)

    @staticmethod
    def pinhole(columns: int, rows: int, fov: float, vfov: float, range: float) -> Sensor:
        """A depth camera that looks along x, with a beam through the centre of each pixel, or on a grid each column."""
        image = (columns, rows, fov, vfov)
        return Sensor(columns, fov, range, rows, vfov, _core.pinhole(*image), image=image)

    @staticmethod
    def ust10lx() -> Sensor:
        """Hokuyo UST-10LX."""
        return _preset(*_core.ust10lx())

    @staticmethod
    def vlp16() -> Sensor:
        """Velodyne VLP-16."""
        return _preset(*_core.vlp16())

    @staticmethod
    def os1_32() -> Sensor:
        """Ouster OS1-32."""
        return _preset(*_core.os1_32())

    @staticmethod
    def mid360() -> Sensor:
        """Livox Mid-360."""
        return _preset(*_core.mid360())

    @staticmethod
    def d435() -> Sensor:
        """RealSense D435, as 64 x 48 beams."""
        columns, fov, range, rows, vfov, _ = _core.d435()
        return Sensor.pinhole(columns, rows, fov, vfov, range)

    def beam_directions(self, dimensions: int = 3) -> Doubles:
        """Each beam's unit direction on the robot, as an (N, 3) array."""
        return _core.beam_directions(self, dimensions)


def _preset(beams: int, fov: float, range: float, rings: int, vfov: float, elevation: float) -> Sensor:
    return Sensor(beams, fov, range, rings, vfov, elevation=elevation)


def from_optical(pose: ArrayLike) -> tuple[float, ...]:
    """The `mount` of a camera whose optical frame (REP 103: z ahead, x right, y down) has this pose.

    That is x, y, z and then roll, pitch, yaw, or the quaternion's x, y, z, w.
    """
    numbers = shaped(pose, "pose", np.float64, None)
    if len(numbers) not in (6, 7):
        raise _core.InvalidInput(f"pose must have 6 numbers, or 7 with a quaternion, not {len(numbers)}")
    return tuple(_core.from_optical(numbers)[0].tolist())


@dataclass(frozen=True)
class HeatmapOptions:
    """Which cells a heat map has, and how they are computed.

    `window` is a Box of cells, of which every `stride`-th is taken; `z` picks one slice of an octree, in metres;
    `free_only` leaves 0 in cells that are not free. `max_beams`, unless 0, uses an even sample of the sensor's
    beams and scales the sum up, for a quick look at a volume.
    """

    method: Literal["auto", "sweep", "cast"] = "auto"
    yaw: float = 0
    overlap: Overlap = "sum"
    window: Sequence[int] | None = None
    stride: int = 1
    z: float | None = None
    free_only: bool = False
    max_beams: int = 0


@dataclass(frozen=True, eq=False)
class GoalOptions:
    """How goals are chosen: up to `count` of them, for a robot of this radius.

    `avoid` lists goals that failed or that other robots have: no goal is within `avoid_radius` of one, and the unknown
    that it sees within that distance is worth nothing. Nothing is worth seeing outside `region`, the (N, 2) corners of
    a polygon or the two of a box; nor where `mask`, an array of the grid's shape, is false. A place whose Goal.worth
    is less than `done_below` is not worth going to.

    No goal or route enters `keepout`: a zone given as `region` is, a Grid whose occupied cells count as in a nav2
    keepout mask, or a list of any of those.
    """

    count: int = 1
    radius: float = 0.2
    avoid: ArrayLike = ()
    avoid_radius: float = 1.5
    region: ArrayLike = ()
    mask: ArrayLike | None = None
    done_below: float = 0.03
    keepout: Any = ()


@dataclass(frozen=True)
class Options:
    """An engine's settings. `progress` is called with the fraction done, and cancels the call by returning False."""

    model: Model = dataclasses.field(default_factory=Model)
    backend: Literal["auto", "reference", "cpu", "cuda"] = "auto"
    threads: int = 0
    device: int = 0
    route: Literal["auto", "resident", "runs"] = "auto"
    device_memory: int = 0
    progress: Callable[[float], bool | None] | None = None


Settings = TypeVar("Settings", Levels, Model, Sensor, HeatmapOptions, GoalOptions, Options)


def take(kind: type[Settings], given: Settings | None, keywords: dict[str, Any]) -> Settings:
    """`given` or the defaults, with the fields that `keywords` has. Those are taken out of it."""
    if given is not None and not isinstance(given, kind):
        raise TypeError(f"expected a {kind.__name__}, not {type(given).__name__}")
    changes = {name: keywords.pop(name) for name in kind.__dataclass_fields__ if name in keywords}
    settings = kind(**changes) if given is None else dataclasses.replace(given, **changes)
    if isinstance(settings, Sensor) and settings.directions is not None:
        _warn_of_idle_keywords(settings, changes)
    return settings


def _warn_of_idle_keywords(listed: Sensor, keywords: dict[str, Any]) -> None:
    if listed.image is not None and "directions" not in keywords:
        return
    # Beams and rings can say that a list is rows of an image.
    is_image = listed.beams * listed.rings == len(np.asarray(listed.directions))
    for name in ("fov", "vfov", "elevation") if is_image else ("beams", "rings", "fov", "vfov", "elevation"):
        if name in keywords:
            warnings.warn(f"{name} changes nothing, since the sensor is a list of directions", stacklevel=2)


def take_all(kind: type[Settings], given: Settings | None, keywords: dict[str, Any]) -> Settings:
    """The same, for the last taker: a keyword that is left over is a mistake."""
    settings = take(kind, given, keywords)
    if keywords:
        raise TypeError(f"unexpected keyword argument {next(iter(keywords))!r}")
    return settings


def take_options(given: Options | None, keywords: dict[str, Any]) -> Options:
    options = take(Options, given, keywords)
    return dataclasses.replace(options, model=take(Model, options.model, keywords))
