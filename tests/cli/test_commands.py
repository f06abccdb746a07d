import contextlib
import math
import os
import pty
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import CLI, assert_close, cli, column, room_greys, room_occupancy, table, write_octomap, write_room


@pytest.fixture
def grid():
    write_room()
    return fsmi.Grid(room_occupancy(), 0.1)


@pytest.fixture
def octree():
    write_octomap()
    return fsmi.load_map("map.bt")


def test_heatmap_writes_every_format(grid):
    done = cli("heatmap map.yaml -o mi.png -o mi.npy -o mi.CSV --beams 12")
    values = np.load("mi.npy")
    assert values.dtype == np.float32
    assert_close(values, fsmi.heatmap(grid, beams=12, backend="reference"))
    assert_close(column(Path("mi.CSV").read_text()), values.ravel())
    assert table(Path("mi.CSV").read_text())[31]["y"] == "0.15"
    assert Image.open("mi.png").width > 1000
    assert done.stdout == ""
    assert all(words in done.stderr for words in ("back end", "beams a second", "best free pose: x = 1.95"))


def test_cast_equals_score_of_its_own_table(grid):
    cli("heatmap map.yaml -o mi.csv --method cast --beams 9 --fov 200")
    scores = cli("score map.yaml --poses mi.csv --beams 9 --fov 200").stdout
    assert scores.startswith("x,y,mi\n")
    assert_close(column(scores), column(Path("mi.csv").read_text()))


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("--algorithm uniform --sigma 0.2", {"algorithm": "uniform", "sigma": 0.2}),
        ("--truncation 1 --delta-occ 3", {"truncation": 1, "delta_occ": 3}),
        ("--no-return ignored --range 1 --truncation auto", {"no_return": "ignored", "range": 1}),
        ("--overlap once --backend reference --threads 1", {"overlap": "once"}),
        ("--sensor ust10lx --range 2", {"sensor": fsmi.Sensor.ust10lx(), "range": 2}),
        ("--subset 7 --seed 3 --mount=-0.1,0,0,0,0,1", {"subset": 7, "seed": 3, "mount": (-0.1, 0, 0, 0, 0, 1)}),
    ],
)
def test_options_reach_the_library(grid, options, settings):
    scores = column(cli(f"score map.yaml --poses - {options}", input="x,y,yaw\n1.72,1.31,0.3\n").stdout)
    assert_close(scores, fsmi.score(grid, [[1.72, 1.31, 0.3]], **settings))
    assert scores != pytest.approx(fsmi.score(grid, [[1.72, 1.31, 0.3]]), rel=1e-3)


def test_levels_reach_the_map(grid):
    cli("heatmap map.yaml -o mi.npy --beams 8 --free 0.01 --occupied 0.9 --unknown 0.3 --outside 1")
    cells = np.select([grid.occupancy == 0, grid.occupancy == 1], [0.01, 0.9], 0.3)
    assert_close(np.load("mi.npy"), fsmi.heatmap(fsmi.Grid(cells, 0.1, outside=1), beams=8))


def test_windows_are_in_metres(grid):
    cli("heatmap map.yaml -o mi.npy --beams 8 --window=-5,0.3,1.2,0.9")
    assert_close(np.load("mi.npy"), fsmi.heatmap(grid, beams=8)[3:9, :12])


def test_a_heat_map_is_refreshed_from_an_old_one(grid):
    cli("heatmap map.yaml -o old.npy --range 0.5")
    greys = room_greys()
    greys[6:9, 22:25] = 254
    write_room(greys, "new")
    done = cli("heatmap new.yaml -o mi.npy --range 0.5 --old-map map.yaml --old-heatmap old.npy")
    assert "3 x 3" in done.stderr
    assert_close(np.load("mi.npy"), fsmi.heatmap(fsmi.load_map("new.yaml"), range=0.5))


def test_paths_are_grouped_by_id_and_face_along_themselves(grid):
    rows = table(cli("path map.yaml --paths - --fov 90", input="path,x,y\nb,1,1\n=a,1,1\nb,2,1.4\n").stdout)
    assert [row["path"] for row in rows] == ["b", "'=a"]
    heading = math.atan2(0.4, 1)
    expected = fsmi.Engine(grid).score_paths([[[1, 1, heading], [2, 1.4, heading]]], fov=math.pi / 2)
    assert_close([float(rows[0][name]) for name in ("mi", "length", "mi_per_metre")], np.ravel(expected))
    assert rows[1]["mi_per_metre"] == "0"


def test_headings(grid):
    cli("headings map.yaml --fov 60 --beams 7 -o h.npy -o h.csv -o h.png")
    expected = fsmi.Engine(grid).best_headings(beams=7, fov=math.pi / 3)
    assert_close(np.load("h.npy"), expected)
    assert_close(column(Path("h.csv").read_text(), "yaw"), expected.yaw.ravel())


def test_viewpoints_allow_for_other_robots(grid):
    first = cli("viewpoints map.yaml -k 3 --spacing 0.2").stdout
    Path("taken.csv").write_text("\n".join(first.splitlines()[:2]))
    assert_close(column(cli("viewpoints map.yaml -k 2 --spacing 0.2 --taken taken.csv").stdout), column(first)[1:])


def test_explain_says_why(grid):
    cli("explain map.yaml --pose 1.85,1.35 -o why.npy -o why.csv -o why.png")
    assert_close(column(Path("why.csv").read_text()).sum(), fsmi.score(grid, [[1.85, 1.35]]))
    assert np.load("why.npy")[13, 22] == np.load("why.npy").max()
    assert "before it reaches an uncertain cell" in cli("explain map.yaml --pose 1,1 --range 0.3").stderr


def test_octrees_give_slices_volumes_and_clouds(octree):
    beams = "--beams 6 --rings 2 --range 1"
    cli(f"heatmap map.bt -o volume.npy -o cloud.ply --stride 2 {beams}")
    cli(f"heatmap map.bt -o slice.npy -o slice.png --z 0.45 {beams}")
    volume = np.load("volume.npy")
    assert volume.shape == (8, 8, 8)
    assert_close(np.load("slice.npy")[::2, ::2], volume[2])
    header, body = Path("cloud.ply").read_bytes().split(b"end_header\n")
    points = np.frombuffer(body, [("xyz", "<f4", 3), ("mi", "<f4"), ("rgb", "u1", 3)])
    assert b"element vertex 384\n" in header
    assert_close(points["mi"], volume[tuple((points["xyz"][:, ::-1] / 0.2).astype(int).T)])
    assert len(np.unique(points["rgb"], axis=0)) > 10


def test_3d_sensors(octree):
    pose = [0.41, 0.52, 0.33, 0.1, 0.2, 0.3]
    Path("poses.csv").write_text("x,y,z,roll,pitch,yaw\n" + ",".join(map(str, pose)))
    Path("beams.csv").write_text("x,y,z\n1,0,0\n0,2,2\n")
    for options, sensor in {
        "--sensor vlp16": fsmi.Sensor.vlp16(),
        "--sensor pinhole --beams 8 --rings 6 --fov 90 --vfov 60": fsmi.Sensor.pinhole(
            8, 6, math.pi / 2, math.pi / 3, 10
        ),
        "--directions beams.csv": fsmi.Sensor(directions=[[1, 0, 0], [0, 1, 1]]),
    }.items():
        assert_close(
            column(cli(f"score map.bt --poses poses.csv {options}").stdout), fsmi.score(octree, [pose], sensor)
        )


def test_info(grid, octree):
    assert "reference" in cli("info").stdout
    assert "30 x 21 cells" in cli("info map.yaml").stdout
    assert "free        3072\n  occupied    512\n  unknown     512" in cli("info map.bt").stdout


@pytest.mark.parametrize("command", ["", "heatmap", "score", "path", "headings", "viewpoints", "explain", "info"])
def test_help_has_examples(command):
    assert f"Examples:\n  fsmi {command}" in cli(f"{command} --help").stdout


def test_the_progress_bar_is_for_terminals_only(grid):
    assert "%" not in cli("heatmap map.yaml -o mi.npy").stderr
    screen, terminal = pty.openpty()
    subprocess.run([CLI, "heatmap", "map.yaml", "-o", "mi.npy"], stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    assert b"\r[" in shown
