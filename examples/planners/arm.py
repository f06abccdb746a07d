#!/usr/bin/env python3
"""Chooses the views of a camera on an arm, so that it sees an object on a table, and not the room behind it.

usage: arm.py PICTURE
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import fsmi

VOXEL = 0.02  # metres
OBJECT = np.array([[0.5, 0.5, 0.04], [0.7, 0.7, 0.24]])  # two corners of a box around it
CAMERA = fsmi.Sensor.d435()

if len(sys.argv) != 2:
    sys.exit(__doc__)

# The arm's work space is known to be free, above a table. The object and the room are unknown.
voxels = np.full((40, 60, 60), 0.0)
voxels[:2] = 1
voxels[2:12, 25:35, 25:35] = np.nan
engine = fsmi.Engine(fsmi.Octree.from_array(voxels, VOXEL), sigma=0.005)

# From each place that the arm can reach, look at the object, and at five points of the room.
random = np.random.default_rng(1)
centre = OBJECT.mean(axis=0)
places = random.uniform((0.1, 0.1, 0.15), (1.1, 1.1, 0.7), (60, 3))
places = places[np.linalg.norm(places - centre, axis=1) > 0.3]
targets = np.vstack([centre, random.uniform((-2, -2, 0), (3, 3, 2), (5, 3))])
candidates = fsmi.look_at(places, targets[:, None]).reshape(-1, 6)

anywhere = engine.viewpoints(candidates, 3, CAMERA, range=1.5)
engine.set_region(OBJECT)
on_the_object = engine.viewpoints(candidates, 3, CAMERA, range=1.5)

figure, (above, side) = plt.subplots(1, 2, figsize=(8.5, 4), layout="constrained", width_ratios=(1, 1.2))
for axes, up, title in (above, 1, "From above"), (side, 2, "From the side"):
    axes.fill(OBJECT[[0, 1, 1, 0], 0], OBJECT[[0, 0, 1, 1], up], color="grey", label="object")
    axes.set(xlim=(0, 1.2), ylim=(0, 1.2 if up == 1 else 1), aspect="equal", title=title)
    axes.set(xlabel="x (m)", ylabel=f"{'xyz'[up]} (m)")
for name, views, colour in ("without a region", anywhere, "tab:orange"), ("with a region", on_the_object, "tab:blue"):
    print(f"{name}: {engine.score_paths([views.poses], CAMERA, step=0, range=1.5).mi[0]:.1f} nats of the object")
    x, y, z, _, pitch, yaw = views.poses.T
    ahead = np.cos(yaw) * np.cos(pitch)
    above.quiver(x, y, ahead, np.sin(yaw) * np.cos(pitch), color=colour, scale=9)
    side.quiver(x, z, ahead, -np.sin(pitch), color=colour, scale=9, label=f"views {name}")
side.legend(loc="upper center", fontsize="small")
figure.savefig(sys.argv[1])
