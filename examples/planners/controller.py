#!/usr/bin/env python3
"""A robot with a camera explores under model predictive path integral control (MPPI), which a field rewards.

usage: controller.py MAP PICTURE
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import fsmi

ROLLOUTS, STEPS, SECONDS = 512, 30, 0.2
LOWEST, HIGHEST, NOISE = (0, -1.5), (0.8, 1.5), (0.3, 0.8)  # of the speed in m/s and the turn in rad/s
CAMERA = fsmi.Sensor(beams=91, fov=np.pi / 2, range=4)


def roll_out(pose: NDArray[np.float64], controls: NDArray[np.float64]) -> NDArray[np.float64]:
    """Poses of the shape (..., steps, 3), from speeds and turns of the shape (..., steps, 2)."""
    yaw = pose[2] + np.cumsum(controls[..., 1], -1) * SECONDS
    x = pose[0] + np.cumsum(controls[..., 0] * np.cos(yaw), -1) * SECONDS
    y = pose[1] + np.cumsum(controls[..., 0] * np.sin(yaw), -1) * SECONDS
    return np.stack([x, y, yaw], -1)


if len(sys.argv) != 3:
    sys.exit(__doc__)
world = fsmi.load_map(sys.argv[1])
if not isinstance(world, fsmi.Grid):
    sys.exit("this example needs a 2D map")
truth = np.where(world.free, 0.0, 1.0)
known = np.full(truth.shape, np.nan)

# In place of a mapper: a scan reveals the cells that earn something where all are in some doubt.
simulator = fsmi.Engine(fsmi.Grid(truth.clip(1e-3, 1 - 1e-3), world.resolution, world.origin), sigma=0)
pose = np.array([*fsmi.Reachable(world, radius=0.6).filter(world.viewpoint_candidates())[0, :2], 0])
seen = simulator.explain(pose, range=1.5).dense(world.bounds) > 1e-4
known[seen] = truth[seen]

engine = fsmi.Engine(fsmi.Grid(known, world.resolution, world.origin))
field = engine.field(CAMERA)
random = np.random.default_rng(1)
plan, trail = np.zeros((STEPS, 2)), [pose]
for _ in range(200):
    noise = random.normal(0, NOISE, (ROLLOUTS, STEPS // 5, 2)).repeat(5, axis=1)
    controls = (plan + noise).clip(LOWEST, HIGHEST)
    controls[0] = 0, 1  # turning on the spot is always safe
    rollouts = roll_out(pose, controls)
    safe = fsmi.Reachable(engine.map, pose, radius=0.15).has_pose(rollouts.reshape(-1, 3)).reshape(ROLLOUTS, STEPS)
    # The field counts a cell at every step that sees it, so a robot that only stares would be paid too.
    reward = (field(rollouts) * (0.2 + controls[..., 0]) * safe.cumprod(axis=1)).sum(axis=1)
    reward = np.where(safe[:, :10].all(axis=1), reward / (reward.max() + 1e-9), -1)
    plan = np.average(controls, 0, np.exp((reward - reward.max()) / 0.03))
    pose = roll_out(pose, plan)[0]
    plan = np.roll(plan, -1, axis=0)
    trail.append(pose)

    seen = simulator.explain(pose, CAMERA).dense(world.bounds) > 1e-4
    known[seen] = truth[seen]
    engine.update(known)
    engine.refresh(field)

path = np.array(trail)
columns, rows = world.cell_at(path).T
print(f"drove {np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1).sum():.1f} m")
print(f"mapped {(known == 0).sum() * world.resolution**2:.1f} square metres")
print(f"hit {int(truth[rows, columns].sum())} walls")

figure, axes = plt.subplots(figsize=(8, 3.8), layout="constrained")
axes.imshow(np.where(np.isnan(known), 0.25 + 0.15 * truth, known), cmap="gray_r", vmin=0, vmax=1, origin="lower")
for rank, rollout in enumerate(rollouts[np.argsort(-reward)[:20]]):
    axes.plot(*world.cell_at(rollout).T, color="tab:orange", linewidth=0.5, label="best roll-outs" * (rank == 0))
axes.plot(columns, rows, color="tab:blue", label="path")
axes.set_axis_off()
axes.legend()
figure.savefig(sys.argv[2])
