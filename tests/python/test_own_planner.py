"""What a planner of the user's own needs: weights, taken poses, a field, and poses as they come."""

import numpy as np
import pytest

import fsmi
from helpers import OFFICE, assert_close

SENSOR = fsmi.Sensor(beams=90, range=6)


@pytest.fixture(scope="module")
def grid():
    return fsmi.load_map(OFFICE)


@pytest.fixture
def hall():
    """Free in the middle, with unknown at both ends."""
    cells = np.ones((30, 120))
    cells[5:25] = np.nan
    cells[5:25, 40:80] = 0
    return fsmi.Grid(cells, 0.1)


def test_a_weighted_score_is_the_shares_times_the_weights(grid):
    weights = np.random.default_rng(1).random(grid.occupancy.shape) * 3
    for pose in grid.free_poses(40)[::3]:
        for overlap in "sum", "once":
            shares = fsmi.Engine(grid, backend="reference").explain(pose, SENSOR, overlap).dense(grid.bounds)
            weighted = fsmi.Engine(grid, weights=weights)
            assert_close(weighted.score(pose, SENSOR, overlap), (shares * weights).sum())
            assert_close(weighted.explain(pose, SENSOR, overlap).dense(grid.bounds), shares * weights)


def test_a_region_holds_the_cells_with_their_centres_in_it(hall):
    pose, triangle = (6, 1.5), [(7.93, 0.2), (9, 1.4), (7.98, 2.9)]
    plain = fsmi.Engine(hall).explain(pose, SENSOR)
    x, y = hall.centre(plain.cells[:, :2]).T
    sides = [
        (bx - ax) * (y - ay) > (by - ay) * (x - ax) for (ax, ay), (bx, by) in zip(triangle, np.roll(triangle, -1, 0))
    ]
    assert_close(fsmi.score(hall, pose, SENSOR, region=triangle), plain.shares[np.all(sides, axis=0)].sum())
    assert_close(fsmi.score(hall, pose, SENSOR, region=[(8.1, -1e9), (1e9, 1e9)]), plain.shares[x > 8.1].sum())
    assert fsmi.heatmap(hall, SENSOR, region=[(50, 50), (60, 60)]).max() == 0


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("side", [0, 1])
def test_goals_and_viewpoints_go_where_the_weight_is(hall, side, dimensions):
    weights = np.ones((30, 120))
    weights[:, 60:] *= 20 if side else 0.05
    map, robot = hall, (6, 1.5, 0)
    if dimensions == 3:
        cells = np.pad(np.repeat(hall.occupancy[None], 14, 0), ((1, 1), (0, 0), (0, 0)), constant_values=1)
        map, robot, weights = fsmi.Octree.from_array(cells, 0.1), (6, 1.5, 0.8), np.repeat(weights[None], 16, 0)
    sensor = fsmi.Sensor(beams=60, range=2, rings=6, vfov=2)
    engine = fsmi.Engine(map, weights=weights)
    assert (engine.goals(robot, sensor)[0].pose[0] > 6) == side
    assert (engine.viewpoints(map.free_poses(5), 1, sensor).poses[0, 0] > 6) == side
    engine.set_weights(None)
    engine.set_region([(8, 0), (12, 3)] if side else [(0, 0), (4, 3)])
    assert (engine.goals(robot, sensor)[0].pose[0] > 6) == side
    engine.set_weights(0 * weights)
    assert engine.goals(robot, sensor).done


def test_weights_keep_their_place_when_the_map_grows(hall):
    weights = np.random.default_rng(2).random((30, 120))
    engine = fsmi.Engine(hall, weights=weights)
    live = engine.live_heatmap(SENSOR)
    grown = fsmi.Grid(np.pad(hall.occupancy, ((7, 0), (11, 3)), constant_values=0.5), 0.1, (-1.1, -0.7, 0))
    engine.follow(grown, live)
    assert_close(live.values, fsmi.heatmap(grown, SENSOR, weights=np.pad(weights, ((7, 0), (11, 3)))))


def test_bad_weights_are_refused_and_change_nothing(hall):
    engine = fsmi.Engine(hall, weights=np.full((30, 120), 2))
    before = engine.score((6, 1.5))
    for weights, cause in (
        (np.ones((120, 30)), "shape"),
        (-np.ones((30, 120)), "-1"),
        (np.full((30, 120), np.nan), "nan"),
    ):
        with pytest.raises(fsmi.InvalidInput, match=cause):
            engine.set_weights(weights)
    with pytest.raises(fsmi.InvalidInput, match="corners"):
        engine.set_region([(0, 0)])
    with pytest.raises(fsmi.InvalidInput, match="limit"):
        fsmi.Engine(hall, region=[(0, 0), (1e5, 0), (0, 1e5)])
    assert engine.score((6, 1.5)) == before


def test_a_nudge_adds_little_to_the_scan_that_has_been_taken(hall):
    engine, here = fsmi.Engine(hall), (5, 1.5)
    paths = [[here, (5.01, 1.5)], [here, (7.5, 1.5)]]
    plain, added = engine.score_paths(paths, range=2), engine.score_paths(paths, range=2, taken=[here])
    assert plain.mi_per_metre[0] > 5 * plain.mi_per_metre[1]
    assert added.mi[0] < 1e-5
    assert_close(added.mi[1], plain.mi[1] - plain.mi[0])
    assert_close(engine.score([here, (7.5, 1.5)], overlap="once", taken=here, range=2)[0], 0)
    with pytest.raises(fsmi.InvalidInput, match="overlap once"):
        engine.score(here, taken=[here])


def test_a_turn_on_the_spot_is_sampled_by_its_angle():
    turn = [(1, 1, 3), (1, 1, -3)]
    assert len(fsmi.sample_path(turn)) == 1
    assert_close(fsmi.sample_path(turn, angle_step=0.1)[:, 2], [3, 3.1, 3.2])
    corner = fsmi.sample_path([(0, 0), (1, 0), (1, 1)], 0.5, angle_step=np.pi / 4)
    expected = [
        (0, 0, 0),
        (0.5, 0, 0),
        (1, 0, 0),
        (1, 0, np.pi / 4),
        (1, 0, np.pi / 2),
        (1, 0.5, np.pi / 2),
        (1, 1, np.pi / 2),
    ]
    assert_close(corner, expected)
    with pytest.raises(fsmi.InvalidInput, match="limit"):
        fsmi.sample_path(turn, angle_step=1e-12)


def test_results_have_the_leading_shape_of_the_poses(grid):
    engine = fsmi.Engine(grid)
    rollouts = grid.free_poses(9)[:120].reshape(2, 3, 20, 3)
    scores = engine.score(rollouts, SENSOR)
    assert_close(scores, engine.score(rollouts.reshape(-1, 3), SENSOR).reshape(2, 3, 20))
    assert_close(engine.score_paths(rollouts, SENSOR, 0, "sum").mi, scores.sum(-1))
    assert engine.best(rollouts, 1, SENSOR).indices[0] == scores.argmax()
    assert grid.cell_at(rollouts).shape == (2, 3, 20, 2)
    field = engine.field(SENSOR)
    assert field(rollouts).sum() == pytest.approx(scores.sum(), rel=0.05)
    assert_close(field(rollouts.astype(np.float32)[:, ::2]), field(rollouts)[:, ::2])
    assert field(rollouts[0, 0, 0]) == field(rollouts)[0, 0, 0]
    with pytest.raises(fsmi.InvalidInput, match="NaN"):
        field([np.nan, 0, 0])


def test_a_field_follows_the_map(hall):
    engine = fsmi.Engine(hall)
    field = engine.field(SENSOR, hall.cells_between((4, 0), (11, 3)))
    assert field.window == fsmi.Box(40, 0, 70, 30) and field((9, 1.5)) == 0
    engine.update(np.zeros((20, 20)), 80, 5)
    engine.refresh(field)
    assert field((9, 1.5)) == pytest.approx(engine.score((9, 1.5), SENSOR), rel=0.1)


def test_every_form_of_a_pose_is_the_same_pose():
    octree = fsmi.Octree.from_array(np.random.default_rng(3).choice([0, 0, 0, 0.5, 1], (12, 12, 12)), 0.1)
    engine, position = fsmi.Engine(octree), np.array([0.63, 0.52, 0.71])
    pose = fsmi.look_at(position, position + np.array([0, 1, -1]))
    assert_close(pose, [*position, 0, np.pi / 4, np.pi / 2])
    half = np.sqrt(0.5)
    matrix = np.array([[0, -1, 0, 0.63], [half, 0, half, 0.52], [-half, 0, half, 0.71], [0, 0, 0, 1]])
    x, z = half * np.sin(np.pi / 8), half * np.cos(np.pi / 8)
    assert np.allclose(fsmi.from_quaternion(position, (-x, x, z, z), order="xyzw"), pose)
    assert np.allclose(fsmi.from_quaternion([position] * 2, (z, -x, x, z), order="wxyz"), [pose] * 2)
    assert_close(engine.score([[matrix] * 3] * 2, fov=1), np.full((2, 3), engine.score(pose, fov=1)))
    assert_close(engine.explain(matrix, fov=1).mi, engine.score(pose, fov=1))
    with pytest.raises(fsmi.InvalidInput, match="rigid"):
        engine.score(matrix.T)


def test_an_octree_takes_and_gives_dense_blocks():
    random = np.random.default_rng(4)
    cells = random.choice([0, 0.25, 1, np.nan], (9, 10, 11))
    engine = fsmi.Engine(fsmi.Octree.from_array(cells, 0.1, (-0.3, 0, 0)))
    cells[2:7, 1:9, 3:11] = random.choice([0, 1, np.nan], (5, 8, 8))
    assert engine.update(cells[2:7, 1:9, 3:11], 0, 1, 2) == fsmi.Box(0, 1, 8, 8, 2, 5)
    np.testing.assert_array_equal(engine.map.to_array(), cells)
    box = engine.map.cells_between((0, 0.1, 0.2), (0.2, 5, 0.4))
    np.testing.assert_array_equal(engine.map.to_array(box), cells[2:4, 1:, 3:5])
    assert np.isnan(engine.map.to_array((100, 0, 2, 2, 0, 2))).all()
    with pytest.raises(fsmi.InvalidInput, match="32768"):
        engine.update(cells, 32760)
