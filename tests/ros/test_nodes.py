"""The nodes against a real ROS 1 master and real rclpy, where nothing but loopback can be reached."""

import importlib.util
import itertools
import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import BUILD, ROOT, isolation, room_occupancy, run

BEAMS = 3000  # keeps the node busy for long enough that a burst of maps goes stale


LOCAL = {"ROS_MASTER_URI": "http://127.0.0.1:11311", "ROS_IP": "127.0.0.1"}
LOCAL |= {"ROS_PYTHON_CHECK_FIELDS": "1"}  # Humble always checks the types of a message's fields


def node_command(version, **parameters):
    if version == 1:
        if not (BUILD / "bin/fsmi_ros1_node").exists():
            pytest.skip("ROS 1 is not installed")
        return [BUILD / "bin/fsmi_ros1_node", *(f"_{name}:={value}" for name, value in parameters.items())]
    if not importlib.util.find_spec("rclpy"):
        pytest.skip("rclpy is not installed")
    words = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return [sys.executable, ROOT / "examples/ros/ros2_node.py", "--ros-args", *words]


def isolated(*command, env=None, **options):
    return run(*isolation(), *command, env=os.environ | LOCAL | {"ROS_HOME": str(Path.cwd())} | (env or {}), **options)


def drive(script, version, command=None, env=None, **parameters):
    python = "/usr/bin/python3" if version == 1 else sys.executable
    words = command or node_command(version, **parameters)
    done = isolated(python, ROOT / "tests/ros" / script, version, *words, env=env)
    return done.stdout + done.stderr


def with_interfaces():
    """Without this, the ROS 2 node has no tf2_msgs, nav2_msgs or octomap_msgs."""
    prefix = BUILD.parent / "interfaces"
    folders = [str(folder) for folder in prefix.glob("lib/python*/site-packages")]
    if not folders:
        pytest.skip("`./run test ros` has not generated the ROS 2 interfaces")
    first = {"PYTHONPATH": folders[0], "LD_LIBRARY_PATH": prefix / "lib"}
    return {name: f"{folder}:{os.environ.get(name, '')}" for name, folder in first.items()}


FOR_BOTH = [
    "the_node_starts_first",
    "the_node_starts_last",
    "the_goal_is_canceled",
    "a_keepout_mask_bars_the_way",
    "two_robots_go_apart",
    "two_robots_both_finish",
    "the_heat_map_is_made_on_demand",
]
IN_3D = ["a_drone_explores_by_goals_and_binary_maps", "a_drone_explores_by_its_route_and_full_maps"]


@pytest.mark.parametrize(("version", "name"), [*itertools.product([1, 2], FOR_BOTH), *itertools.product([2], IN_3D)])
def test_scenario(version, name):
    command = [word for word in node_command(version) if word != "--ros-args"]
    log = drive("scenarios.py", version, [name, *command], with_interfaces() if version == 2 else None)
    assert version == 1 or "Traceback" not in log  # the ROS 2 node has a thread that could end alone


@pytest.mark.parametrize("version", [1, 2])
def test_the_node_follows_the_map(version):
    room = np.where(room_occupancy() == 0.5, -1, 100 * room_occupancy()).astype(int)
    changed = room.copy()
    changed[11:14, 22:25] = 0
    grown = np.pad(changed, ((4, 0), (0, 7)), constant_values=-1)
    maps = {"latched": (room, [0, 0, 0]), "changed": (changed, [0, 0, 0]), "grown": (grown, [0, -0.5, 0])}
    maps |= {"bad": (room + 20, [0, 0, 0]), "moved": (grown, [3, 4, 0.7])}
    maps |= {f"burst {i}": (room, [i, 0, 0]) for i in range(20)} | {"last": (changed, [0, 0, 0])}
    steps = [
        {"name": name, "height": len(cells), "width": len(cells[0]), "data": cells.ravel().tolist(), "origin": origin}
        | {"wait": not name.startswith(("bad", "burst"))}
        for name, (cells, origin) in maps.items()
    ]
    Path("maps.json").write_text(json.dumps(steps))
    drive("send_maps.py", version, beams=BEAMS, viewpoints=2, spacing=0.5)

    replies = json.loads(Path("replies.json").read_text())
    assert "bad" not in replies
    assert sum(name.startswith("burst") for name in replies) < 20
    for name in "latched", "changed", "grown", "moved", "last":
        cells, origin = maps[name]
        grid = fsmi.Grid(cells, 0.125, origin)
        engine = fsmi.Engine(grid)
        mi = engine.heatmap(beams=BEAMS)
        shades = np.where(cells == 0, 1 + 97 * mi / mi[cells == 0].max(), 0)
        np.testing.assert_allclose(replies[name]["data"], shades.ravel(), atol=0.51)
        np.testing.assert_allclose(replies[name]["origin"], origin, atol=1e-9)
        best = engine.viewpoints(
            fsmi.Reachable(grid, goal_options=fsmi.GoalOptions()).filter(grid.free_poses(4)), 2, beams=BEAMS
        )
        np.testing.assert_allclose(replies[name]["viewpoints"], best.poses[:, :2], atol=1e-9)


FAILING_IN_PYTHON = """
import fsmi, fsmi._ros2_node
def start_gpu(self):
    fsmi.Engine.gpu_failed, fsmi.Engine.fallback_reason = True, "CUDA: it fell off the bus"
fsmi.Engine.start_gpu = start_gpu
fsmi._ros2_node.main()
"""


@pytest.mark.parametrize("version", [1, 2])
def test_a_gpu_that_fails_is_reported_once(version):
    node_command(version)  # skips if there is no such ROS
    command = (
        [BUILD / "tests/fsmi_ros1_node_failing_gpu"] if version == 1 else [sys.executable, "-c", FAILING_IN_PYTHON]
    )
    step = {"height": 1, "width": 2, "data": [0, -1], "origin": [0, 0, 0], "wait": True}
    Path("maps.json").write_text(json.dumps([step | {"name": name} for name in ("first", "second")]))
    assert drive("send_maps.py", version, command).count("the CPU does the work: CUDA: it fell off the bus") == 1


def three_rooms(step):
    """Rooms of 4 m x 5 m in a row, with doors at opposite ends. The last door may have a step."""
    world = np.ones((44, 106), int)
    for left in 2, 36, 70:
        world[2:42, left : left + 32] = 0
    world[30:38, 34:36] = 0
    world[5:13, 68:70] = 2 if step else 0
    return world


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("step", [False, True], ids=["open", "with a step"])
def test_a_robot_explores_until_the_node_says_done(version, step):
    world = three_rooms(step)
    np.save("world.npy", world)
    settings = {
        "range": 3,
        "fov": 6.2832,
        "beams": 90,
        "sigma": 0,
        "unknown": 0.2,
        "thresholds": "0.25,0.65",
        "period": 0.25,
        "patience": 12,
    }
    log = drive("drive_robot.py", version, **settings, **({"use_sim_time": "true"} if version == 2 else {}))

    record = json.loads(Path("run.json").read_text())
    assert ("'base_link'" if version == 1 else "'odom'") in record["complaint"]
    assert record["goals while lost"] == record["goals while paused"] == 0
    assert record["goal frames"] == ["map"]
    assert record["map shapes"] > 5 and record["heat maps"] > 5
    seen = np.load("map.npy") == 3
    assert seen[:, :68].sum() > 0.98 * (world[:, :68] == 0).sum()
    assert (seen.sum() > 0.98 * (world != 1).sum()) != step
    assert ("dropping the goal" in log) == step
    assert ("goals to avoid" if step else "nothing is left to see") in record["status"]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("range", -1), ("algorithm", "fast"), ("radius", "wide"), ("region", "1,2,3"), ("values", "costs")],
        *[("goal_count", 0), ("transform_timeout", -1), ("action_name", "9lives"), ("turn_cost", -1), ("period", 0)],
    ],
)
def test_a_bad_parameter_is_named_at_once(version, name, value):
    with_master = ["sh", "-c", 'rosmaster --core & "$@"; status=$?; kill -9 $!; exit $status', "sh"]
    done = isolated(*(with_master if version == 1 else []), *node_command(version, **{name: value}), status=2)
    assert f"bad parameter: {name}" in done.stdout + done.stderr


READ_PARAMETERS = """
import json, rclpy
from fsmi._ros2.parameters import Parameters
rclpy.init()
node = rclpy.create_node("fsmi", namespace="robot")
Parameters(node)
print(json.dumps({name: parameter.value for name, parameter in node.get_parameters_by_prefix("").items()}))
"""


def test_the_parameter_file_has_the_defaults_and_true_names():
    node_command(2)  # skips if there is no ROS 2
    text = (ROOT / "host/ros/share/explore.yaml").read_text()
    uncommented = re.sub(r"^    # (\w+: )", r"    \1", text, flags=re.MULTILINE)

    def read(contents=None):
        Path("file.yaml").write_text(contents or "")
        words = ["--ros-args", "--params-file", "file.yaml"] if contents else []
        return json.loads(isolated(sys.executable, "-c", READ_PARAMETERS, *words).stdout)

    defaults = read()
    assert read(text) == defaults
    assert read(uncommented)["region"] == [-5, -5, 10, 8]
    names = re.findall(r"^    (\w+): ", uncommented, re.MULTILINE)
    assert len(names) > 15 and set(names) <= set(defaults)
    in_ros_1 = (ROOT / "host/ros/ros1_parameters.cpp").read_text()
    assert [name for name in names if f'"{name}"' not in in_ros_1] == []
