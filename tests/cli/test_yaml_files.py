"""Waypoints in YAML or JSON, and messages as `topic echo` prints them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import ROOT, cli, column, refusal, write_octomap

CASES = ROOT / "tests/cases"
WAYPOINTS = [[1.5, 1.5, 0], [5, 2.5, math.pi / 2]]
ECHO = (CASES / "grids/echo.txt").read_text()


def message(x, y, yaw, indent):
    lines = ["position:", f"  x: {x}", f"  y: {y}", "  z: 0.0", "orientation:", "  x: 0.0", "  y: 0.0"]
    lines += [f"  z: {math.sin(yaw / 2)}", f"  w: {math.cos(yaw / 2)}"]
    return ("\n" + " " * indent).join(lines) + "\n"


def for_each(text):
    return "".join(text(*pose) for pose in WAYPOINTS)


def written(text, name="poses.yaml"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


HEADER = "header:\n  stamp:\n    sec: 3\n  frame_id: map\n"
POSE_ARRAY = HEADER + "poses:\n" + for_each(lambda *p: "- " + message(*p, 2))


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "poses/nav2_waypoints.yaml").read_text(),
        (CASES / "poses/list_waypoints.yaml").read_text(),
        POSE_ARRAY + "---\n",
        HEADER + "poses:\n" + for_each(lambda *p: "  - \n    header: {seq: 0}\n    pose: \n      " + message(*p, 6)),
        for_each(
            lambda *p: HEADER + "pose:\n  pose:\n    " + message(*p, 4) + "  covariance:\n" + "  - 0\n" * 36 + "---\n"
        ),
        "---\n# rooms\n" + for_each(lambda x, y, yaw: f"room at {x}: {{ x: {x}, y: {y}, theta: {yaw} }}\n"),
        for_each(lambda x, y, yaw: f"- name: a\n  position: [{x}, {y}]\n  yaw_deg: {math.degrees(yaw)}\n"),
        json.dumps({"frame": "map", "goals": [dict(zip("xy", p), yaw=p[2]) for p in WAYPOINTS]}, indent=1),
    ],
    ids=["nav2", "list", "PoseArray", "Path", "Odometry", "named", "position", "JSON"],
)
@pytest.mark.filterwarnings("ignore:.*is replaced")
def test_waypoints(text):
    np.testing.assert_allclose(fsmi.load_poses(written(text)), WAYPOINTS, atol=1e-6)
    assert len(fsmi.load_paths("poses.yaml")) == 1
    scores = [
        cli("score --fov 90 --poses", poses, CASES / "poses/map.yaml").stdout
        for poses in ("poses.yaml", CASES / "poses/waypoints.csv")
    ]
    assert column(scores[0]) == pytest.approx(column(scores[1]), rel=1e-4)
    np.testing.assert_allclose(fsmi.load_poses(written(scores[0], "again.csv")), WAYPOINTS, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (for_each(lambda *pose: f"- {list(pose)}\n"), "x,y,yaw"),
        (json.dumps(WAYPOINTS), "x,y,yaw"),
        (for_each(lambda *pose: f"at {pose[0]}:\n  pose: {list(pose)}\n"), "x,y,yaw"),
        (
            for_each(
                lambda x, y, a: (
                    f"- position: [{x}, {y}, 0]\n  orientation: [0, 0, {math.sin(a / 2)}, {math.cos(a / 2)}]\n"
                )
            ),
            "x,y,z,qx,qy,qz,qw",
        ),
    ],
)
def test_lists_of_doubtful_order_are_refused_with_advice_that_works(text, columns):
    with pytest.raises(fsmi.InvalidInput, match=f"order is not known.*--columns.*{columns}"):
        fsmi.load_poses(written(text))
    np.testing.assert_allclose(fsmi.load_poses("poses.yaml", columns), WAYPOINTS, atol=1e-6)


def test_several_lists_are_several_paths():
    paths = fsmi.load_paths(written("east:\n- [1, 1]\n- [2, 1]\nnorth:\n- {x: 1, y: 3}\n"))
    assert {name: poses.tolist() for name, poses in paths.items()} == {"east": [[1, 1], [2, 1]], "north": [[1, 3]]}
    assert len(fsmi.load_paths(written((POSE_ARRAY + "---\n") * 3))) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POSE_ARRAY + "- '...'\n", "--full-length"),
        ("- {x: 1, y: 2}\n- {z: 1}\n", "line 2 is in a list of poses"),
        ("a: {x: 1, y: 2}\n---\nb: {x: 1}\n", "line 3 has no value for y"),
        ("- {x: 1, y: 2, x: 3}\n", "'x' twice"),
        ('{"x": 1, "y": 2}\n{"x": 3, "y": 4}\n', "not valid YAML"),
        ("image: map.pgm\norigin: [0, 0, 0]\n", "no pose"),
        ("a: &a\n  b: *a\n", "too deeply"),
    ],
)
def test_bad_waypoints(text, cause):
    with pytest.raises(fsmi.InvalidInput, match=cause):
        fsmi.load_poses(written(text))


def test_a_table_may_have_titles_like_keys():
    assert fsmi.load_poses(written("Robot: 3\nSite: yard\nx,y\n1,2\n")).tolist() == [[1, 2]]
    for row in "1,2,door: left", "1 2 door: left":
        assert fsmi.load_poses(written(row), "x,y").tolist() == [[1, 2]]


@pytest.mark.parametrize(
    "text",
    [
        ECHO,
        ECHO.replace("data: [0, 0, -1, 0, 100, -1]", "data:\n- 0\n- 0\n- -1\n- 0\n- 100\n- -1"),
        "WARNING: topic [/map] does not appear to be published yet\n" + ECHO.replace("---\n", ""),
        ECHO.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["ROS 1", "ROS 2", "warning", "PowerShell"],
)
def test_an_echoed_grid(text):
    grid = fsmi.load_map(written(text, "map.txt"))
    assert (grid.occupancy.tolist(), grid.resolution) == ([[0, 0, 0.5], [0, 1, 0.5]], 0.5)


def test_a_large_echoed_grid_with_an_origin_and_a_second_message():
    cells = np.random.default_rng(1).choice([-1, 0, 100], (700, 900))
    start = ECHO.split("data:")[0].replace("width: 3", "width: 900").replace("height: 2", "height: 700")
    start = start.replace("{x: 0.0, y: 0.0, z: 0.0}", "{x: -2, y: 1, z: 0}").replace("z: 0.0, w: 1.0", "z: 1, w: 0")
    with pytest.warns(fsmi.MapWarning, match="only the first"):
        grid = fsmi.load_map(written(f"{start}data: {cells.ravel().tolist()}\n---\n{ECHO}"))
    np.testing.assert_array_equal(grid.occupancy, fsmi.Grid(cells, 1).occupancy)
    assert grid.origin == pytest.approx((-2, 1, math.pi))


def test_an_echoed_octomap():
    write_octomap()
    data = np.frombuffer(Path("map.bt").read_bytes().split(b"data\n")[1], np.int8).tolist()
    echoed = fsmi.load_map(written(f'{HEADER}binary: True\nid: "OcTree"\nresolution: 0.1\ndata: {data}\n---\n'))
    assert echoed.count_cells() == fsmi.load_map("map.bt").count_cells()


@pytest.mark.parametrize(
    ("text", "way_out"),
    [
        (ECHO.replace("100, -1]", "'...']"), "--full-length"),
        (ECHO.replace("[0, 0, -1, 0, 100, -1]", "'<sequence type: int8, length: 6>'"), "--no-arr"),
        (ECHO.replace("100, -1]", "10"), "cut short"),
        (ECHO.split("data:")[0], "--full-length"),
        ("%time,field.header.seq,field.info.width,field.data0\n1,0,1,0\n", "leave out -p"),
    ],
)
def test_an_echo_that_cannot_be_read_is_named(text, way_out):
    complaint = refusal("info", written(text, "map.txt"))
    assert "topic echo" in complaint and way_out in complaint
