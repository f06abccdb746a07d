"""Single beams, run-length beams, and the methods that the paper compares against. Keywords are those of Model."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Doubles, full_poses, numbers, shaped
from ._maps import Map, unwrap
from ._settings import Model, Options, Sensor, take, take_all, take_options

Baseline = Literal["smi", "csqmi", "approx_csqmi"]


class BeamBatch(NamedTuple):
    """Many beams, end to end: each run's occupancy and length, and each beam's number of runs and cell width."""

    occupancy: ArrayLike
    lengths: ArrayLike
    run_counts: ArrayLike
    widths: ArrayLike


def cell_information(occupancy: ArrayLike, width: ArrayLike, model: Model | None = None, **settings: Any) -> Doubles:
    """Each cell's share of a beam's MI. `width` is the cells' length in metres, or their N + 1 boundaries."""
    cells = shaped(occupancy, "occupancy", np.float64, None)
    used = take_all(Model, model, settings)
    size = numbers(width, "width")
    if size.ndim == 0:
        return _core.cell_information(cells, float(size), used)
    return _core.uneven_cell_information(cells, shaped(size, "boundaries", np.float64, len(cells) + 1), used)


def beam_information(occupancy: ArrayLike, width: ArrayLike, model: Model | None = None, **settings: Any) -> float:
    """One beam's information, in nats and in double precision. The arguments are those of cell_information."""
    return float(cell_information(occupancy, width, model, **settings).sum())


def run_information(
    occupancy: ArrayLike, lengths: ArrayLike, width: float, model: Model | None = None, **settings: Any
) -> float:
    """The information of one beam that has lengths[i] cells of occupancy[i]."""
    runs = shaped(occupancy, "occupancy", np.float32, None)
    cells = shaped(lengths, "lengths", np.uint32, len(runs))
    return _core.run_information(runs, cells, width, take_all(Model, model, settings))


def score_beams(batch: BeamBatch, options: Options | None = None, **settings: Any) -> Doubles:
    """Each beam's information. Keywords are also those of Options."""
    return _core.score_beams(
        shaped(batch.occupancy, "occupancy", np.float32, None),
        shaped(batch.lengths, "lengths", np.uint32, None),
        shaped(batch.run_counts, "run_counts", np.uint32, None),
        shaped(batch.widths, "widths", np.float64, None),
        take_all(Options, take_options(options, settings), settings),
    )


def cast_beams(
    map: Map, poses: ArrayLike, sensor: Sensor | None = None, stop_early: bool = True, **settings: Any
) -> BeamBatch:
    """Every beam of every pose as runs. Keywords are also those of Sensor, and `threads` and `progress`."""
    options = take_options(None, settings)
    beams = take_all(Sensor, sensor, settings)
    return BeamBatch(*_core.cast_beams(unwrap(map), full_poses(poses, map.dimensions), beams, options, stop_early))


def baseline_information(
    occupancy: ArrayLike,
    width: float,
    method: Baseline,
    step: float = 0.01,
    model: Model | None = None,
    **settings: Any,
) -> float:
    """One beam by numerical integration in steps of `step` metres, or by (Approx-)CSQMI."""
    cells = shaped(occupancy, "occupancy", np.float64, None)
    return _core.baseline_information(cells, width, method, take_all(Model, model, settings), step)


def baseline_score(
    map: Map, poses: ArrayLike, method: Baseline, sensor: Sensor | None = None, step: float = 0.01, **settings: Any
) -> Doubles:
    """baseline_information, summed over a scan at each pose. Keywords are also those of Sensor."""
    model = take(Model, settings.pop("model", None), settings)
    core, beams = unwrap(map), take_all(Sensor, sensor, settings)
    return _core.baseline_score(core, full_poses(poses, map.dimensions), beams, method, model, step)
