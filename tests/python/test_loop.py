"""What a planning loop uses."""

import copy
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import OFFICE, assert_close, cli, column, room_occupancy

ROOM = fsmi.Grid(room_occupancy(), 0.1)


def test_goals_are_those_of_the_command():
    goals = fsmi.goals(fsmi.load_map(OFFICE), [1, 1], count=3, radius=0.25, fov=math.pi, avoid=[6.7, 9.7])
    listed = cli("goal --from 1,1 -k 3 --radius 0.25 --fov 180 --avoid 6.7,9.7 -o expected.csv", OFFICE).stdout
    assert (len(goals), goals.done, goals.outcome, goals.reason) == (3, False, "exploring", "")
    expected = np.transpose([column(listed, name) for name in ("x", "y", "yaw", "mi", "distance")])
    assert_close([[*goal.pose, goal.mi, goal.distance] for goal in goals], expected)
    goals.save("routes.csv")
    goals.save("goals.png")
    assert Path("routes.csv").read_text() == Path("expected.csv").read_text()
    assert Path("goals.png").stat().st_size > 10000


def test_done_is_false_and_has_a_reason():
    engine = fsmi.Engine(ROOM)
    assert engine.goals([1, 1])
    for limit in (
        {"mask": ROOM.free},
        {"region": [[0.3, 0.3], [2, 1.9]]},
        {"goal_options": fsmi.GoalOptions(done_below=1)},
    ):
        goals = engine.goals([1, 1], **limit)
        assert not goals and goals.done and goals.outcome == "explored" and "nothing" in goals.reason
    assert engine.goal_heatmap(mask=ROOM.free).max() == 0 < engine.goal_heatmap()[13, 19]
    with pytest.raises(fsmi.InvalidInput, match="shape"):
        engine.goals([1, 1], mask=ROOM.free.T)


def test_an_explorer_gives_up_on_a_robot_that_does_not_move():
    engine, explorer = fsmi.Engine(ROOM), fsmi.Explorer(patience=5, range=3, min_goal_distance=0)
    assert [explorer.step(engine, [1, 1], seconds) for seconds in (0, 4, 6, 7)] == [True, False, True, False]
    assert explorer.dropped.shape == (1, 3) and explorer.trail.tolist() == [[1, 1, 0]]
    for seconds in range(8, 12):
        explorer.failed()
        assert explorer.step(engine, [1, 1], seconds)
    assert (explorer.goals.outcome, explorer.goals.done) == ("shut_in", False)


def test_an_explorer_takes_new_options():
    engine, explorer = fsmi.Engine(ROOM), fsmi.Explorer(range=3)
    explorer.step(engine, [0.8, 1], 0)
    explorer.set_options(avoid=explorer.goals[0].pose)
    explorer.set_options(avoid_radius=5)
    assert explorer.step(engine, [0.8, 1], 1) and explorer.goals.outcome == "avoided"
    explorer.set_options(avoid=[])
    assert explorer.step(engine, [0.8, 1], 2) and explorer.goals.outcome == "exploring"
    with pytest.raises(TypeError, match="range"):
        explorer.set_options(range=4)


def test_an_explorer_returns_to_its_start():
    engine, explorer = fsmi.Engine(ROOM), fsmi.Explorer(return_to_start=True, turn_cost=2)
    explorer.step(engine, [0.8, 1], 0)
    engine.follow(fsmi.Grid(np.where(ROOM.free, 0.0, 1.0), 0.1, outside=1))
    assert explorer.step(engine, [1.8, 1.3], 1) and explorer.goals.outcome == "returning"
    assert explorer.goals[0].pose.tolist() == [0.8, 1, 0]
    explorer.reached()
    assert explorer.step(engine, [1, 1.1], 2) and explorer.goals.outcome == "explored"


def test_reachable_and_blocked():
    reachable = fsmi.Reachable(ROOM, [1.05, 1.05], radius=0.1)
    assert reachable.has_pose([[1, 1], [0.35, 1]]).tolist() == [True, False] == reachable.cells[10, [10, 3]].tolist()
    assert reachable.distance_to([1.55, 1.05]) == pytest.approx(0.5)
    assert reachable.start.tolist() == [1.05, 1.05, 0] and fsmi.Reachable(ROOM).start is None
    clear, blocked = fsmi.blocked_at(ROOM, [reachable.route_to([2, 1.3]), [[1, 1], [1, 9]]], radius=0.1)
    assert clear is None and blocked == pytest.approx([1.05, 1.75])
    heatmap = fsmi.Engine(ROOM).live_heatmap()
    assert heatmap.best_reachable_pose(reachable).mi == heatmap.values[reachable.cells].max()
    # In the last column, the robot's body would reach into the unknown.
    strict = fsmi.Reachable(ROOM, [1.05, 1.05], goal_options=fsmi.GoalOptions(radius=0.1))
    assert heatmap.best_reachable_pose(strict).mi == heatmap.values[:, :21][strict.cells[:, :21]].max()


def test_cells_and_single_poses():
    grid = fsmi.Grid(room_occupancy(), 0.1, (3, 4, math.pi / 2))
    assert grid.centre([2, 0]) == pytest.approx([2.95, 4.25])
    assert grid.cell_at([2.95, 4.25]).tolist() == [2, 0]
    cells = np.argwhere(grid.free)[:, ::-1]
    np.testing.assert_array_equal(grid.cell_at(grid.centre(cells)), cells)
    assert fsmi.Octree([[0, 0, 0]], 0, 0.5).cell_at([-0.1, 0.6, 1.2]).tolist() == [-1, 1, 2]
    mi = fsmi.score(ROOM, [1, 1, 0])
    assert type(mi) is float and mi == fsmi.score(ROOM, [[1, 1]])[0]
    assert ROOM.occupancy_at((0.25, 1)) == 1


@pytest.mark.parametrize("unknown", [0.5, 0.2, 0])
def test_grids_can_be_pickled(unknown):
    grid = fsmi.Grid([[0, -1, 20], [100, 50, 0]], 0.1, (1, 2, 3), unknown=unknown, outside=1)
    for again in pickle.loads(pickle.dumps(grid)), copy.deepcopy(grid):
        assert (type(again), again.origin, again.resolution, again.levels) == (fsmi.Grid, (1, 2, 3), 0.1, grid.levels)
        np.testing.assert_array_equal(again.occupancy, grid.occupancy)
        assert again.free.tolist() == [[True, False, True], [False, False, True]]


def test_octrees_can_be_pickled():
    octree = fsmi.Octree([[0, 0, 0], [4, 4, 4], [-9, 0, 0]], [0, 0.3, math.nan], 0.1, level=[3, 1, 0], outside=1)
    for each in octree, fsmi.Octree(np.zeros((0, 3)), 0, 0.1):
        again = pickle.loads(pickle.dumps(each))
        assert (again.bounds, again.count_cells()) == (each.bounds, each.count_cells())
        assert fsmi.score(again, [0.1, 0.2, 0.3]) == fsmi.score(each, [0.1, 0.2, 0.3])


def test_an_engine_follows_a_map_that_grows():
    engine = fsmi.Engine(ROOM)
    heatmap = engine.live_heatmap(beams=20)
    old, kept = heatmap.values, heatmap.values.copy()
    grown = fsmi.Grid(np.pad(room_occupancy(), 5, constant_values=0.5), 0.1, (-0.5, -0.5, 0))
    engine.follow(grown, heatmap)
    assert_close(heatmap.values, fsmi.heatmap(grown, beams=20))
    np.testing.assert_array_equal(old, kept)
    assert_close(engine.score([1.03, 1.04]), fsmi.score(ROOM, [1.03, 1.04]))
