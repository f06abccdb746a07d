"""Heat maps, headings and goals in octrees, from the command line and from Python."""

import math
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import assert_close, cli, column, real_maps, refusal, room_occupancy

SENSOR = {"beams": 24, "rings": 3, "range": 2}
HALL = "hall.npy --resolution 0.1 --beams 24 --rings 3 --range 2"


def hall_voxels():
    """The room that opens on unknown space, 1.2 m high between a floor and a ceiling."""
    voxels = np.ones((14, 21, 30), np.float32)
    voxels[1:-1] = np.where(room_occupancy() == 0.5, np.nan, room_occupancy())
    return voxels


@pytest.fixture
def hall():
    np.save("hall.npy", hall_voxels())
    return fsmi.Octree.from_array(hall_voxels(), 0.1)


@pytest.mark.parametrize("method", ["sweep", "cast"])
def test_a_volume_is_refreshed_as_if_it_were_new(hall, method):
    cli(f"heatmap {HALL} --method {method} --mount 0.1,0,0.1 -o old.npy")
    changed = hall_voxels()
    changed[3:6, 12:15, 22:25] = 0
    np.save("new.npy", changed)
    command = f"heatmap {HALL.replace('hall', 'new')} --method {method} --mount 0.1,0,0.1"
    cli(f"{command} --old-map hall.npy --old-heatmap old.npy -o refreshed.npy")
    cli(f"{command} -o whole.npy")
    assert np.abs(np.load("whole.npy") - np.load("old.npy")).max() > 0.01
    assert_close(np.load("refreshed.npy"), np.load("whole.npy"))


def test_headings_of_a_volume_face_the_opening(hall):
    cli(f"headings {HALL} --fov 69 --method cast -o volume.npy -o volume.csv")
    mi, yaw = np.load("volume.npy")
    expected = fsmi.Engine(hall).best_headings(method="cast", fov=math.radians(69), **SENSOR)
    assert_close(mi, expected.mi)
    assert mi.shape == (14, 21, 30)
    assert abs(yaw[7, 13, 15]) < 0.5
    assert column(Path("volume.csv").read_text(), "z").max() == pytest.approx(1.35)
    cli(f"headings {HALL} --fov 69 -o volume.png")
    assert Image.open("volume.png").width > 700
    cli("headings hall.npy --resolution 0.1 --sensor d435 --range 1 --mount 0.1,0,0 --z 0.7 --stride 2 -o slice.png")
    assert Image.open("slice.png").width > 700


def test_a_flying_goal_has_a_height(hall):
    listed = cli(f"goal {HALL} --from 0.7,0.7,0.4 -o route.csv -o goal.png").stdout
    assert listed.startswith("x,y,z,yaw,mi,distance\n")
    goal = fsmi.goals(hall, [0.7, 0.7, 0.4], **SENSOR)[0]
    assert_close(goal.pose[[0, 1, 2, 5]], [column(listed, name)[0] for name in ("x", "y", "z", "yaw")])
    assert goal.pose[0] > 1.5
    assert_close(goal.route[:, 2], column(Path("route.csv").read_text(), "z"))
    assert column(cli(f"path {HALL} --paths route.csv --blocked").stdout, "blocked") == [0]
    assert Image.open("goal.png").width > 700
    explorer = fsmi.Explorer(**SENSOR)
    assert explorer.step(fsmi.Engine(hall), [0.7, 0.7, 0.4], 0)
    assert_close(explorer.goals[0].pose, goal.pose)


def test_a_flying_robot_is_done_when_its_region_is_seen(hall):
    done = cli(f"goal {HALL} --from 0.7,0.7,0.4 --region 0.3,0.3,0,2,1.8,1.4")
    assert done.stdout == "x,y,z,yaw,mi,distance\n"
    assert "done: nothing is left to see in the region" in done.stderr
    assert "X,Y,Z" in refusal(f"goal {HALL} --from 0.7,0.7,0.4 --avoid 1,1")


def test_what_a_sphere_reaches(hall):
    reachable = fsmi.Reachable(hall, [0.7, 0.7, 0.4], radius=0.25)
    assert reachable.cells.shape == (14, 21, 30)
    assert list(np.flatnonzero(reachable.cells[:, 10, 10])) == list(range(3, 11))
    assert reachable.distance_to([0.75, 0.75, 0.95]) == pytest.approx(0.5, abs=0.11)
    assert fsmi.blocked_at(hall, [[[1, 1, 0.7], [1, 1, 2]]], 0.25)[0][2] == pytest.approx(1.15)
    chosen = cli(f"viewpoints {HALL} --radius 0.25 --spacing 0.2 -k 3").stdout
    assert reachable.has_pose(np.transpose([column(chosen, name) for name in "xyz"])).all()


def test_a_real_volume_sweeps_within_the_bounds_of_a_cast():
    corridor = fsmi.load_map(real_maps() / "3d_geb079/geb079.bt")
    job = {"beams": 45, "window": (0, -40, 100, 80, 4, 12), "free_only": True}
    sweep, cast = (fsmi.heatmap(corridor, method=method, **job) for method in ("sweep", "cast"))
    difference = np.abs(sweep - cast)[cast > 0]
    assert difference.sum() < 0.03 * cast.sum()
    assert np.percentile(difference, 99) < 0.08 * cast.max()


def test_a_quick_look_samples_the_beams_only_for_a_picture_or_when_asked():
    np.save("hall.npy", hall_voxels())
    command = "heatmap hall.npy --resolution 0.1 --range 2 --z 0.65 --beams 90 --rings 8"
    summary = cli(f"{command} -o look.png").stderr
    assert "a sample of 320 of the 720 beams" in summary and "a second" not in summary
    assert "720 beams a scan" in cli(f"{command} -o look.png --max-beams 0").stderr
    assert "720 beams a scan" in cli(f"{command} -o look.png -o all.npy").stderr
    assert "a sample of 100 of" in cli(f"{command} -o some.npy --max-beams 101").stderr
    some = np.load("some.npy")
    assert some.sum() == pytest.approx(np.load("all.npy").sum(), rel=0.03)
    engine = fsmi.Engine(fsmi.load_map("hall.npy", resolution=0.1))
    assert_close(engine.heatmap(range=2, z=0.65, beams=90, rings=8, max_beams=101), some)
    assert "max_beams" in refusal(f"{command} -o some.npy --max-beams -1")
    assert "overlap" in refusal(f"{command} -o some.npy --max-beams 9 --overlap once")
