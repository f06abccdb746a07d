"""The example nodes against a real ROS 1 master and real rclpy, where nothing but loopback can be reached."""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fsmi
from helpers import BUILD, ROOT, room_occupancy, run

ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
BEAMS = 3000  # keeps the node busy for long enough that a burst of maps goes stale


def command_for(version):
    if subprocess.run([*ISOLATED, "true"], check=False).returncode:
        pytest.skip("network namespaces are not available")
    driver = ROOT / "tests/ros/drive_node.py"
    if version == 1:
        if not (BUILD / "bin/fsmi_ros1_node").exists():
            pytest.skip("ROS 1 is not installed")
        return ["/usr/bin/python3", driver, 1, BUILD / "bin/fsmi_ros1_node", f"_beams:={BEAMS}", "_viewpoints:=2"]
    if not importlib.util.find_spec("rclpy"):
        pytest.skip("rclpy is not installed")
    node = [
        sys.executable,
        ROOT / "examples/ros/ros2_node.py",
        "--ros-args",
        "-p",
        f"beams:={BEAMS}",
        "-p",
        "viewpoints:=2",
    ]
    return [sys.executable, driver, 2, *node]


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
    local = {"ROS_MASTER_URI": "http://127.0.0.1:11311", "ROS_IP": "127.0.0.1", "ROS_HOME": str(Path.cwd())}
    run(*ISOLATED, *command_for(version), env=os.environ | local, timeout=300)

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
        best = engine.viewpoints(grid.free_poses(4), 2, beams=BEAMS)
        np.testing.assert_allclose(replies[name]["viewpoints"], best.poses[:, :2], atol=1e-9)
