"""Short seeded runs. The examples themselves fail if the robot enters a wall."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from helpers import BUILD, OFFICE, column, real_maps, run


def assert_explores(name, metres):
    record = Path(f"out/{name}.csv").read_text()
    entropy = column(record, "entropy")
    assert column(record, "distance")[-1] > metres
    assert entropy[-1] < 0.95 * entropy[0]
    assert (np.diff(entropy) < 0).mean() > 0.8
    assert Image.open(f"out/{name}.png").width > 1000


def test_every_method_explores_the_2d_world():
    table = run(BUILD / "bin/explore_2d", "out", 1, 12).stdout
    for method in "approx_fsmi", "approx_fsmi_once", "uniform_fsmi", "approx_csqmi", "nearest_frontier":
        assert method in table
        assert_explores(f"{method}_0", 12)


@pytest.mark.parametrize("car", ["car_2d", "car_3d"])
def test_the_cars_explore(car):
    if not (BUILD / "bin" / car).exists():
        pytest.skip("OMPL is not installed")
    run(BUILD / "bin" / car, "out", 1, 6)
    assert_explores(car, 6)


@pytest.mark.parametrize(
    ("robot", "worlds"),
    [
        ("lidar", "0_office,glass"),
        ("slam", "0_office,glass"),
        ("gmapping", "rooms,corridors"),
        ("camera", "corridors"),
        ("drone_camera", ""),
        ("drone_lidar", ""),
    ],
)
def test_each_robot_sees_all_of_a_building_and_stops(robot, worlds):
    """The program fails if a run stalls, touches an obstacle, or stops with under 97% seen."""
    table = run(
        BUILD / "bin/explore_buildings", "--robots", robot, "--worlds", worlds, "--only", "fsmi", "out", 2, 1, OFFICE
    ).stdout
    pictures = list(Path("out").glob(f"{robot}_*.png"))
    assert len(pictures) == table.count("%  ") >= 2
    assert Image.open(pictures[0]).width > 700


def test_a_false_loop_closure_does_not_hold_the_robot_for_ever():
    """The map is spoilt, so the robot may stop early, and the program then fails."""
    options = "--robots", "false_loop", "--worlds", "rooms", "--only", "fsmi", "--seed", 20, "out", 2, 1
    table = run(BUILD / "bin/explore_buildings", *options, status=1).stdout
    assert table.count("EARLY") == 2 and "STALLED" not in table


@pytest.mark.parametrize("robot", ["lidar", "slam", "camera", "drone_lidar"])
def test_the_nearest_frontier_finishes_too(robot):
    options = "--robots", robot, "--worlds", "rooms,storeys"
    rows = run(BUILD / "bin/explore_buildings", *options, "out", 1, 1).stdout.splitlines()
    assert "|" in rows[1] and not any(word in rows[1] for word in ("EARLY", "STALLED", "nan"))
    assert rows[3].split()[:3] == [robot, "1", "runs:"]


def test_a_drone_sees_all_of_a_real_building():
    options = "--only", "fsmi", "out", 1, 0, real_maps() / "3d_geb079/geb079.bt"
    assert run(BUILD / "bin/explore_buildings", *options).stdout.count("0_geb079") == 2
