"""How long each kind of Python call can keep Ctrl-C waiting. The target is 0.2 s.

usage: interrupt_latency.py FOLDER_OF_REAL_MAPS
"""

import contextlib
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import fsmi

ENOUGH = 3  # seconds of each call


def longest_wait(call: Callable[[], object]) -> float:
    """A signal is always pending, so its handler runs whenever the call looks for one."""
    times = [time.perf_counter()]

    def handler(*_: object) -> None:
        times.append(time.perf_counter())
        if times[-1] - times[0] > ENOUGH:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    with contextlib.suppress(KeyboardInterrupt):
        call()
        signal.setitimer(signal.ITIMER_REAL, 0)
    return float(np.diff([*times, time.perf_counter()]).max())


def main(maps: Path, folder: Path) -> None:
    building = fsmi.load_map(maps / "2d_rangemi_building31/building_31_incomplete.yaml")
    corridor = fsmi.load_map(maps / "3d_geb079/geb079.bt")
    random = np.random.default_rng(1)
    cells = np.where(random.random((4000, 4000)) < 0.999, np.float32(0), np.float32(0.5))
    large, cube = fsmi.Grid(cells, 0.05), fsmi.Octree([[0, 0, 0]], 0, 0.1, level=8)
    flat, solid = fsmi.Engine(building), fsmi.Engine(corridor)
    poses, voxels = building.free_poses(), corridor.free_poses(2)
    np.savetxt(folder / "poses.csv", random.random((1_000_000, 3)), "%.5f", header="x y yaw")
    live = flat.live_heatmap(beams=4)
    calls: dict[str, Callable[[], object]] = {
        "reading the power plant": lambda: fsmi.load_map(maps / "3d_rotors_power_plant/power_plant.bt"),
        "reading a million poses": lambda: fsmi.load_poses(folder / "poses.csv"),
        "a grid of 16 million cells": lambda: fsmi.Grid(cells, 0.05),
        "an octree of 16 million voxels": lambda: fsmi.Octree.from_array(cells.reshape(250, 250, 256), 0.1),
        "a sweep of that grid": lambda: fsmi.heatmap(large, method="sweep"),
        "a sweep with 2 m of noise": lambda: fsmi.heatmap(building, sigma=2, method="sweep"),
        "a cast of 100,000 beams": lambda: flat.heatmap(beams=100_000, method="cast"),
        "a volume": solid.heatmap,
        "best headings": lambda: fsmi.Engine(large).best_headings(fsmi.Sensor.d435()),
        "poses with each cell once": lambda: solid.score(voxels, fsmi.Sensor.vlp16(), "once"),
        "explaining a VLP-16's scan": lambda: solid.explain(voxels[0], fsmi.Sensor.vlp16()),
        "a million beams on the reference": lambda: fsmi.score(building, poses, beams=10**6, backend="reference"),
        "viewpoints": lambda: flat.viewpoints(poses, 1000),
        "a goal in 16 million cells": lambda: fsmi.goals(large, (100, 100)),
        "a goal in 16 million voxels": lambda: fsmi.goals(cube, (1, 1, 1)),
        "100,000 goals to avoid": lambda: solid.goals(voxels[60_000], avoid=voxels[:100_000], avoid_radius=20),
        "a robot of radius 20 m": lambda: fsmi.Reachable(corridor, radius=20),
        "writing a heat map": lambda: live.save(folder / "mi.csv"),
    }
    for name, call in calls.items():
        print(f"{name:34} {longest_wait(call):.3f} s", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]), Path(name))
