"""The same in Python, for arrays and messages too."""

import math
import pickle
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import fsmi
from helpers import OFFICE, ROOT, assert_close, write_octomap

CASES = ROOT / "tests/cases"


def test_costmaps_and_thresholds_hold_for_updates_and_pickles():
    values = [[0, 25, 26, 64, 65, 99, 100, -1]]
    for levels, expected in [
        ({"values": "costmap"}, [0, 0, 0, 0, 0, 0, 1, 0.5]),
        ({"thresholds": (0.25, 0.65), "unknown": 0.02}, [0, 0, 0.26, 0.64, 1, 1, 1, 0.02]),
    ]:
        engine = fsmi.Engine(fsmi.Grid([[0] * 7 + [100]], 0.1, **levels))
        engine.update(values)
        floats = fsmi.Grid(np.where(np.array(values) < 0, np.nan, np.divide(values, 100)), 0.1, **levels)
        for grid in fsmi.Grid(values, 0.1, **levels), engine.map, floats, pickle.loads(pickle.dumps(floats)):
            np.testing.assert_array_equal(grid.occupancy[0], np.float32(expected))
    octree = fsmi.Octree([[0, 0, 0], [2, 0, 0]], [0.4, 0.7], 1, thresholds=(0.4, 0.7))
    assert octree.count_cells() == (1, 1, 1, 0)
    with pytest.raises(fsmi.InvalidInput, match="lower first"):
        fsmi.Grid(values, 0.1, thresholds=(0.65, 0.25))


def test_walls_of_one_percent_warn():
    with pytest.warns(fsmi.MapWarning, match="wall of 1%"):
        fsmi.Grid(np.eye(3, dtype=int), 0.1)
    with pytest.warns(fsmi.MapWarning, match="wall of 1%"):
        fsmi.Octree.from_array(np.eye(3, dtype=np.uint8)[None], 0.1)


def message_of(path, binary):
    data = Path(path).read_bytes().split(b"data\n", 1)[1]
    return SimpleNamespace(binary=binary, id="OcTree", resolution=0.1, data=np.frombuffer(data, np.int8).tolist())


def test_octomap_messages():
    write_octomap()
    assert fsmi.Octree.from_ros(message_of("map.bt", True)).count_cells() == fsmi.load_map("map.bt").count_cells()
    full = message_of(CASES / "clamps/server_clamps.ot", False)
    with pytest.warns(fsmi.MapWarning, match="clamp"):
        assert fsmi.Octree.from_ros(full).count_cells()[:2] == (1200, 816)
    del full.data[-3:]
    with pytest.raises(fsmi.InvalidInput, match="cut short"):
        fsmi.Octree.from_ros(full)
    full.data = b""
    assert fsmi.Octree.from_ros(full).bounds.width == 0


@pytest.mark.parametrize("seed", range(4))
def test_dense_arrays_keep_every_voxel(seed):
    random = np.random.default_rng(seed)
    blocks = random.choice([0, 0, 1, np.nan, 0.3], (3, 4, 5)).repeat(4, 0).repeat(4, 1).repeat(4, 2)
    cells = blocks[seed:, : 16 - seed, 1:].astype(np.float32)
    corner = random.integers(-9, 5, 3)
    octree = fsmi.Octree.from_array(cells, 0.25, origin=corner * 0.25)
    assert octree.bounds == (*corner[:2], cells.shape[2], cells.shape[1], corner[2], cells.shape[0])
    voxels = np.indices(cells.shape)[::-1].reshape(3, -1).T + corner
    np.testing.assert_array_equal(octree.occupancy_at(octree.centre(voxels)), np.nan_to_num(cells, nan=0.5).ravel())


def test_pose_files():
    grid, fan = fsmi.load_map(CASES / "poses/map.yaml"), fsmi.Sensor(46, math.pi / 2)
    for name, columns in ("euroc.csv", None), ("tum_bare.txt", "_,x,y,z,qx,qy,qz,qw"):
        assert fsmi.score(grid, fsmi.load_poses(CASES / "poses" / name, columns), fan) == pytest.approx(
            [0.00079], abs=1e-5
        )
    assert fsmi.load_paths(CASES / "poses/one_path.csv")["1"].tolist() == [[1, 2], [2, 2], [3.5, 2]]
    with pytest.warns(fsmi.PoseWarning, match="yaw_deg"):
        fsmi.load_poses(CASES / "poses/degrees.csv")
    with pytest.warns(fsmi.PoseWarning, match="no heading"):
        fsmi.score(grid, fsmi.load_poses(CASES / "poses/outside.csv"), fan)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y,z,qw,qx,qy,qz\n1,2,3,0.5,0.5,0.5,0.5", [1, 2, 3, math.pi / 2, 0, math.pi / 2]),
        ("x,y,qz,qw\n1,2,1,0", [1, 2, 0, 0, 0, math.pi]),
        ("x,y,yaw,qz,qw,tz,goal_yaw\n1,2,0.5,1,0,9,9", [1, 2, 0, 0, 0, 0.5]),
        ("%time,field.x,field.y,field.theta,field.linear_velocity\n7,1,2,0.5,9", [1, 2, 0, 0, 0, 0.5]),
        ("pos_x pos_y vel_x yaw_rate Heading[deg]\n1 2 9 9 90", [1, 2, 0, 0, 0, math.pi / 2]),
        ("__time,/a/position/x,/a/position/y,/a/orientation/yaw,/b\n1,,,,5\n2,1,2,0.5,", [1, 2, 0, 0, 0, 0.5]),
        ("# a trajectory\n# timestamp tx ty tz qx qy qz qw\n7 1 2 3 0 0 0 1\n# the end", [1, 2, 3, 0, 0, 0]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*'tz' is not read")
def test_other_headers(text, expected):
    Path("poses.txt").write_text(text)
    assert fsmi.load_poses("poses.txt", dimensions=3) == pytest.approx(np.array([expected]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/a/position/x,/a/position/y,/b/position/x,/b/position/y\n1,2,3,4", "appears twice"),
        ("x,y,qx,qy,qz,qw\n1,2,0,0,0,0", "length is 0"),
        ("Größe,東京,\x1b[2J\n1,2,3", r"'Größe', '東京', '\\x1B\[2J'"),
    ],
)
def test_refusals_show_the_columns(text, cause):
    Path("poses.txt").write_text(text, encoding="utf-8")
    with pytest.raises(fsmi.InvalidInput, match=cause):
        fsmi.load_poses("poses.txt")


def test_sensors():
    elevations = np.degrees(np.arcsin(fsmi.Sensor.mid360().beam_directions()[:, 2]))
    assert [elevations.min(), elevations.max()] == pytest.approx([-7, 52])
    assert fsmi.Sensor.os1_32().beam_directions().shape == (32768, 3)
    assert fsmi.Sensor.d435().beam_directions(2).shape == (64, 3)
    assert fsmi.from_optical([1, 2, 3, -0.5, 0.5, -0.5, 0.5]) == pytest.approx([1, 2, 3, 0, 0, 0], abs=1e-12)
    assert fsmi.from_optical([0, 0, 0, -2, 0, 0]) == pytest.approx(
        [0, 0, 0, 0, 2 - math.pi / 2, math.pi / 2], abs=1e-12
    )


def test_a_depth_limit_ends_each_beam_on_one_plane():
    haze = fsmi.Grid(np.full((9, 9), 0.01), 0.1, outside=0.01)
    beams = [[1, 0, 0], [1, 1, 0], [-1, 0, 0]]
    each = [fsmi.score(haze, [0.43, 0.42, 0], directions=[d], range=r) for d, r in zip(beams, [2, math.sqrt(8), 5])]
    assert_close(fsmi.score(haze, [0.43, 0.42, 0], directions=beams, range=5, max_depth=2), sum(each))


def test_keywords_change_a_camera_and_say_when_they_cannot():
    office, pose, camera = fsmi.load_map(OFFICE), (6.7, 8.5, 1.57), fsmi.Sensor.d435()
    assert fsmi.score(office, pose, camera, beams=32) == pytest.approx(0.894, abs=5e-4)
    narrow = fsmi.Sensor.pinhole(64, 48, 0.2, camera.vfov, 10)
    assert fsmi.score(office, pose, pickle.loads(pickle.dumps(camera)), fov=0.2) == fsmi.score(office, pose, narrow)
    with pytest.warns(UserWarning, match="beams changes nothing"):
        fsmi.score(office, pose, fsmi.Sensor(directions=[[1, 0, 0]]), beams=32)
