#!/usr/bin/env python3
"""Draws the manual's pictures into docs/. `./run docs` runs it."""

import io
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LightSource, Normalize
from numpy.typing import NDArray
from PIL import Image

import fsmi

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
COMMANDS = {
    "goal": "goal office.yaml --from 2,1 --range 6",
    "heatmap": "heatmap office.yaml --range 6",
    "camera_goals": "goal office.yaml --from 2,1 -k 3 --fov 87 --range 5 --keepout 9,0.3,11.5,1.6",
    "headings": "headings office.yaml --fov 90 --beams 46",
    "explain": "explain office.yaml --pose 6,7.6 --range 3 --beams 1440",
}


def run(*words: object) -> None:
    subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)


def floor_plan(cell: float) -> NDArray[np.float64]:
    """The height of what stands on each cell of a floor of 16 m x 8 m."""
    x, y = np.meshgrid(np.arange(cell / 2, 16, cell), np.arange(cell / 2, 8, cell))
    is_wall = (np.abs((x + 2) % 4 - 2) < 0.1) | (np.abs((y + 2) % 4 - 2) < 0.1)
    for door in (4, 1), (8, 3), (12, 1.5), (2.5, 4), (6, 4), (14.5, 4), (8, 6.5), (12, 5.5):
        is_wall &= np.hypot(x - door[0], y - door[1]) > 0.55
    heights: NDArray[np.float64] = 2.4 * is_wall
    for at_x, at_y, height in (2.4, 2.2, 0.8), (6, 1.6, 1.6), (10, 1.8, 0.8), (1.5, 6.5, 1.6), (10, 6, 0.8):
        heights[(np.abs(x - at_x) < 0.5) & (np.abs(y - at_y) < 0.35)] = height
    return heights


def animate_exploring() -> None:
    Image.fromarray(np.where(floor_plan(0.05)[::-1] > 0, 0, 254).astype(np.uint8)).save("floor.png")
    Path("floor.yaml").write_text(Path("office.yaml").read_text().replace("office", "floor"))
    robot = runpy.run_path(str(ROOT / "examples/simulated_robot.py"))["Robot"]("floor.yaml", [1, 1], lidar_range=4)
    frames = []
    while True:
        cells = robot.map().occupancy.copy()
        cells[0, 0] = cells[-1, -1] = 1  # a picture shows the known part, and this keeps that from growing
        goals = fsmi.goals(fsmi.Grid(cells, 0.05), robot.pose, range=4)
        picture = Image.open(io.BytesIO(goals._repr_png_()))
        frames.append(picture.resize((720, picture.height * 720 // picture.width), Image.Resampling.LANCZOS))
        if goals.done:
            break
        robot.drive(goals[0].route[:20])
    palette = frames[len(frames) // 6].quantize(200, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(DOCS / "exploring.gif", save_all=True, append_images=rest, loop=0, duration=[200] * len(rest) + [2000])


def draw_volume() -> None:
    """That floor in 3D, after a drone's lidar has scanned it from a few places."""
    solid = floor_plan(0.1) > np.arange(0.05, 2.5, 0.1)[:, None, None]
    solid[[0, -1]] = True
    # In place of a mapper: a scan reveals the voxels that earn something where all are in some doubt.
    world = fsmi.Octree.from_array(solid.clip(1e-4, 1 - 1e-4), 0.1)
    lidar = fsmi.Sensor(beams=720, rings=180, vfov=2.6, range=4)
    known = np.full(solid.shape, np.nan)
    for place in (1, 1, 1.2), (4, 1, 1.2), (7.3, 2.9, 1.2), (5.5, 3.2, 1.2), (2.5, 3.3, 1.2):
        seen = fsmi.Engine(world, sigma=0).explain(place, lidar).dense(world.bounds) > 2e-6
        known[seen] = solid[seen]
    octree = fsmi.Octree.from_array(known, 0.1)
    heatmap = fsmi.Engine(octree, sigma=0).live_heatmap(max_beams=320, free_only=True)
    heatmap.save(DOCS / "slice.png", fsmi.Reachable(octree, goal_options=fsmi.GoalOptions()))

    # Every second voxel, with the free space cut off at 1 m and the walls at 1.6 m.
    part = np.s_[1:17:2, 0:76:2, 0:116:2]
    walls = known == 1
    is_wall = (walls | np.roll(walls, -1, axis=1) | np.roll(walls, -1, axis=2))[part].T
    values = heatmap.values[part].T
    scale = plt.cm.ScalarMappable(Normalize(0, values.max()), "plasma")
    colours = np.where(is_wall[..., None], (0.75, 0.75, 0.75, 1), plt.colormaps["plasma"](values / values.max()))
    axes: Any = plt.figure(figsize=(9, 4.4)).add_axes((0, -0.55, 0.9, 2), projection="3d")
    axes.voxels(
        is_wall | ((known == 0)[part].T & (np.arange(8) < 5)), facecolors=colours, lightsource=LightSource(30, 60)
    )
    axes.set_box_aspect(is_wall.shape, zoom=1)
    axes.view_init(35, 55)
    axes.set_axis_off()
    plt.colorbar(scale, plt.gcf().add_axes((0.9, 0.15, 0.02, 0.7)), label="MI (nats)")
    plt.savefig(DOCS / "volume.png")


os.environ["PYTHONPATH"] = str(Path(fsmi.__file__).resolve().parent.parent)
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    run("-m", "fsmi", "sample")
    for name, command in COMMANDS.items():
        run("-m", "fsmi", *command.split(), "-o", DOCS / f"{name}.png")
    run(ROOT / "examples/planners/arm.py", DOCS / "arm.png")
    run(ROOT / "examples/planners/controller.py", "office.yaml", DOCS / "controller.png")
    animate_exploring()
    draw_volume()
