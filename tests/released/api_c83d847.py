"""A user's program, written against the release c83d847 and holding that release's values. Never edit it.

It uses every public name and keyword which that release added, and writes its files into the current folder.
Of a goal it holds what is promised, and not which goal it is.
"""

import math
import pickle
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import fsmi

failures = []


def near(actual, expected, part=3e-4):
    total = float(np.sum(actual))
    if not abs(total - expected) <= part * abs(expected) + 1e-6:
        failures.append(f"line {sys._getframe(1).f_lineno}: {total:.7g}, not {expected:.7g}")


def hall(west_door=14, east_door=14, width=120):
    """A hall of 8 m x 4 m in 2 m of unknown, with a door of so many cells in the middle of each end."""
    cells = np.full((80, width), -1)
    cells[20:60, 20:100] = 100
    cells[21:59, 21:99] = 0
    for x, door in (20, west_door), (99, east_door):
        cells[40 - door // 2 : 40 + door // 2, x] = 0
    return cells


# Settings, by position and by keyword.
assert fsmi.Levels() == fsmi.Levels(0, 1, 0.5, None, "occupancy", None)
usual = fsmi.GoalOptions()
assert (usual.count, usual.radius, usual.avoid_radius, usual.mask, usual.done_below) == (1, 0.2, 1.5, None, 0.03)
assert len(usual.avoid) == len(usual.region) == fsmi.Sensor().elevation == fsmi.Sensor().max_depth == 0
lidar = fsmi.Sensor(beams=36, range=5)
robot = [6.03, 4.02, 0.3]

# Maps.
row = [[0, 20, 50, 75, 100, -1]]
near(fsmi.Grid(row, 0.1, values="costmap", unknown=0.4).occupancy, 1.4)
firm = pickle.loads(pickle.dumps(fsmi.Grid(row, 0.1, (1, 2, 0), unknown=0.1, thresholds=(0.25, 0.65))))
assert firm.free.tolist() == [[True, True, False, False, False, False]] and firm.levels.unknown == 0.1
assert firm.cell_at(poses=[1.25, 2.05]).tolist() == [2, 0] and firm.occupancy_at([1.25, 2.05]) == 0.5
near(firm.centre(cells=[[2, 0]]), 3.3)
assert fsmi.Grid(np.eye(2, dtype=bool), 1).count_cells() == (2, 2, 0, 0)

grid = fsmi.Grid(hall(), 0.1)
plan = hall(0, 20)[np.r_[0:40:2, 41:80:2]][:, np.r_[0:60:2, 61:120:2]]
voxels = np.stack([np.where(plan < 0, -1, 100), *[plan] * 14, np.where(plan < 0, -1, 100)])
octree = pickle.loads(pickle.dumps(fsmi.Octree.from_array(cells=voxels, resolution=0.2, origin=(0, 0, 0), free=0)))
np.save("volume.npy", voxels)
assert fsmi.load_map("volume.npy", 0.2, origin=(-1, 0.4, 2)).bounds == (-5, 2, 60, 40, 10, 16)
message = SimpleNamespace(binary=True, id="OcTree", resolution=0.1, data=[0, -64, *[3, 0] * 11, -107, 21])
assert fsmi.Octree.from_ros(message=message, unknown=0.4).count_cells() == (3072, 512, 512, 0)
near(fsmi.heatmap(octree, beams=8, rings=2, range=3, method="sweep", free_only=True), 298.6606, 0.02)

# Sensors.
pose = [8.53, 4.02, 1.51, 0, 0, 0.1]
assert fsmi.Sensor.os1_32().beam_directions().shape == (32768, 3)
assert np.shape(fsmi.Sensor.d435().directions) == (3072, 3) and len(fsmi.Sensor.d435().beam_directions(2)) == 64
near(fsmi.score(octree, pose, fsmi.Sensor.mid360()), 136.2019)
near(fsmi.score(octree, pose, fsmi.Sensor(9, 1, 4, 3, 0.4, None, 0, 0, (0,) * 6, 0.2, 1.7)), 0.4228733)
mount = fsmi.from_optical(pose=[0.1, 0, 0.2, -0.5, 0.5, -0.5, 0.5])
near(fsmi.score(octree, pose, fsmi.Sensor.d435(), mount=mount, max_depth=2), 93.43565)
near(fsmi.score(grid, pose, fsmi.Sensor.d435(), directions=[[1, 0.1, 0]]), 0.04032509)
with warnings.catch_warnings(record=True) as notes:
    warnings.simplefilter("always")
    assert isinstance(fsmi.score(grid, [6, 4], fov=1), float)
assert notes[0].category is fsmi.PoseWarning

# Where a robot can go.
reachable = fsmi.Reachable(map=grid, start=robot, radius=0.3)
assert reachable.start.tolist() == robot and fsmi.Reachable(grid).start is None
near(reachable.cells, 2388, 0)
near(fsmi.Reachable(octree, [6, 4, 1.5], 0.45).cells, 4960, 0)
assert reachable.has_pose(poses=[[3, 3], [1, 1]]).tolist() == [True, False] and reachable.has_pose([3, 3]) is True
assert reachable.filter(poses=[[3, 3], [1, 1]]).tolist() == [[3, 3]] and reachable.distance_to([1, 1]) == math.inf
near(reachable.distance_to(poses=[[9.05, 4.05]]), 3, 0.03)
route = reachable.route_to(pose=[9, 5])
assert np.allclose(route[[0, -1], :2], [robot[:2], [9, 5]]) and len(reachable.route_to([1, 1])) == 0
clear, blocked = fsmi.blocked_at(map=grid, paths=[route, [[6.05, 4], [6.05, 9]]], radius=0.3)
assert clear is None and np.allclose(blocked, [6.05, 5.65])
assert len(grid.viewpoint_candidates(sensor=lidar, spacing=1, fov=1)) == 8 * len(grid.viewpoint_candidates(None, 1))


def first_x(goals, map=grid, start=robot, count=1, radius=0.2):
    """Of the first goal, once all are seen to be what is promised."""
    assert isinstance(goals, fsmi.Goals) and (goals.done, goals.outcome, goals.reason) == (False, "exploring", "")
    assert 1 <= len(goals) <= count and len(goals[:1]) == 1
    axes = map.dimensions
    for goal in goals:
        assert isinstance(goal, fsmi.Goal) and goal.mi > 0 and 0.02 <= goal.worth < 1.01
        assert goal.pose.shape == (3 if axes == 2 else 6,) and fsmi.Reachable(map, start, radius).has_pose(goal.pose)
        assert np.allclose(goal.route[[0, -1], :axes], [start[:axes], goal.pose[:axes]])
        assert fsmi.blocked_at(map, [goal.route], radius) == [None]
        steps = np.linalg.norm(np.diff(goal.route[:, :axes], axis=0), axis=1)
        assert np.all(steps < 1.001 * map.resolution) and math.isclose(steps.sum(), goal.distance, abs_tol=1e-6)
    return goals[0].pose[0]


# Goals.
engine = fsmi.Engine(grid, backend="cpu")
first_x(fsmi.goals(map=grid, robot=robot, sensor=lidar, count=3, radius=0.25, threads=1), count=3, radius=0.25)
assert first_x(engine.goals(robot=robot, sensor=lidar, avoid=[2, 4], avoid_radius=2.5)) > 6
assert first_x(engine.goals(robot, range=5, region=[[0, 0], [4, 8]], done_below=0.02)) < 6
east = np.broadcast_to(np.arange(120) > 60, (80, 120))
assert first_x(engine.goals(robot, lidar, goal_options=fsmi.GoalOptions(1, 0.2, (), 1.5, (), east, 0.03))) > 6
first_x(fsmi.goals(octree, [6, 4, 1.5], lidar), octree, [6, 4, 1.5])
assert engine.goals(robot, lidar, avoid=[[2, 4], [10, 4]], avoid_radius=2.5).outcome == "avoided"
closed = fsmi.goals(fsmi.Grid(hall(0, 0), 0.1), robot)
assert closed.done and not closed and closed.outcome == "explored" and closed.reason
worth = engine.goal_heatmap(sensor=lidar, z=None, radius=0.2)
assert worth.shape == (80, 120) and worth[40, 97] > worth[40, 60]
goals = engine.goals(robot, lidar)
goals.save(path="goals.png")
goals.save(Path("routes.csv"))
assert Path("goals.png").read_bytes().startswith(b"\x89PNG")
assert np.allclose(fsmi.load_paths(path="routes.csv", columns=None, dimensions=2)["1"], goals[0].route)

explorer = fsmi.Explorer(sensor=lidar, patience=5, radius=0.2)
assert explorer.step(engine=engine, robot=robot, seconds=0) and not explorer.step(engine, robot, 1)
first_x(explorer.goals)
explorer.restart()
assert explorer.step(engine, robot, 100) and explorer.dropped.shape == (0, 3)
for second in range(101, 130):  # a robot that never moves makes it give a goal up
    if len(explorer.dropped) == 0:
        explorer.step(engine, robot, second)
assert len(explorer.dropped) > 0

# Following a map.
live = engine.live_heatmap(lidar, method="cast")
engine.follow(map=fsmi.Grid(hall(6, 14), 0.1), heatmap=live)
near(live.values, 9700.223)
engine.follow(fsmi.Grid(hall(6, 14, 130), 0.1), live)
assert live.values.shape == (80, 130) and engine.gpu_failed is False
assert reachable.has_pose(live.best_reachable_pose(reachable=reachable).poses[0])
live.save("mi.png", reachable=reachable)
engine.follow(octree)
assert engine.map.dimensions == 3 and engine.goal_heatmap(lidar, 1.5).shape == (40, 60)

# Pose files.
Path("bare.tum").write_text("0.1 1 2 3 0 0 0.6 0.8\n")
near(fsmi.load_poses(path="bare.tum", columns="_,x,y,z,qx,qy,qz,qw", dimensions=3), 6 + 2 * math.atan2(0.6, 0.8))
assert fsmi.load_poses("bare.tum", ["_", "y", "x"]).tolist() == [[2, 1]]

sys.exit("\n".join(failures) or None)
