"""The flags for a planner of the user's own."""

from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import assert_close, cli, column, room_occupancy, write_room

POSES = [[1.95, 1.05, 0], [1.05, 0.55, 1]]


@pytest.fixture
def grid():
    write_room()
    Path("poses.csv").write_text("x,y,yaw\n" + "\n".join(",".join(map(str, pose)) for pose in POSES))
    return fsmi.Grid(room_occupancy(), 0.1)


@pytest.mark.parametrize("kind", ["<f4", ">f8", "u1", "<i8", "?"])
@pytest.mark.parametrize("order", "CF")
def test_weights_are_read_as_numpy_saves_them(grid, kind, order):
    weights = np.random.default_rng(0).integers(0, 4, grid.occupancy.shape).astype(kind, order)
    np.save("weights.npy", weights)
    mi = column(cli("score map.yaml --poses poses.csv --weights weights.npy").stdout)
    assert_close(mi, fsmi.score(grid, POSES, weights=weights, backend="reference"))


def test_weights_that_do_not_fit_are_refused(grid):
    for weights, words in (np.ones((2, 3)), "shape"), (np.full(grid.occupancy.shape, -1.0), "weight"):
        np.save("weights.npy", weights)
        assert words in cli("heatmap map.yaml --weights weights.npy -o mi.npy", status=2).stderr
        assert not Path("mi.npy").exists()


def test_a_region_limits_a_heat_map(grid):
    cli("heatmap map.yaml --region 0,0,3,1 --beams 12 -o mi.npy")
    expected = fsmi.heatmap(grid, beams=12, region=[[0, 0], [3, 1]], backend="reference")
    assert_close(np.load("mi.npy"), expected)
    assert 0 < expected.sum() < 0.9 * fsmi.heatmap(grid, beams=12).sum()


def test_a_turn_on_the_spot_adds_to_what_is_taken(grid):
    Path("paths.csv").write_text("path,x,y,yaw\na,1.95,1.05,0\na,1.95,1.05,3\n")
    command = "path map.yaml --paths paths.csv --fov 60 --taken poses.csv"
    assert column(cli(command).stdout)[0] < 1e-3
    turn = fsmi.Engine(grid).score_paths([[POSES[0], [1.95, 1.05, 3]]], fov=np.pi / 3, angle_step=0.5, taken=POSES)
    assert_close(column(cli(command + " --angle-step 0.5").stdout), turn.mi)
    assert turn.mi[0] > 0.02
