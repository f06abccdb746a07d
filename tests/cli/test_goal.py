"""Goals, and poses that a robot can reach, on small maps that are easy to get wrong."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import OFFICE, ROOT, cli, column, real_maps, refusal, table, write_octomap, write_room, yaml_text

HALLS = ROOT / "tests/cases/halls"
SPECK = ROOT / "tests/cases/speck/map.yaml"


def places(text):
    return np.c_[column(text, "x"), column(text, "y")]


def best_pose(done):
    return [float(number) for number in re.search(r"best free pose: x = (.*?), y = (.*?),", done.stderr).groups()]


def hall(name, start, more=""):
    return cli(f"goal --resolution 0.05 --from {start} {more}", HALLS / f"{name}.npy")


@pytest.mark.parametrize("levels", ["", "--unknown 0.2", "--unknown 0 --sigma 0", "--sigma 0.3"])
def test_an_open_door_beats_a_finished_hall(levels):
    assert math.dist(places(hall("door", "6,6", levels).stdout)[0], (14.1, 6.95)) < 0.5


def test_a_finished_map_is_done():
    done = hall("closed", "6,6", "-o route.csv -o goal.png")
    assert done.stdout == "x,y,yaw,mi,distance\n"
    assert "done: nothing is left to see" in done.stderr
    assert Path("route.csv").read_text() == "path,x,y,yaw\n"


def test_endless_unknown_beats_a_pocket():
    assert places(hall("pocket_or_open", "5.6,1.5").stdout)[0, 0] > 9


def test_the_routes_are_a_path_file_that_is_not_blocked():
    goals = cli("goal --from 1,1 -k 3 --fov 90 --beams 46 -o route.csv -o goal.png", OFFICE).stdout
    paths = cli("path --paths route.csv --blocked", OFFICE).stdout
    assert column(paths, "blocked").tolist() == [0, 0, 0]
    np.testing.assert_allclose(column(paths, "length"), column(goals, "distance"), rtol=1e-8)
    assert list(table(Path("route.csv").read_text())[-1].values())[1:] == list(table(goals)[-1].values())[:3]
    colours = {colour for _, colour in Image.open("goal.png").convert("RGB").getcolors(1 << 20)}
    assert {(40, 225, 235), (176, 208, 178)} <= colours  # the route, and what is out of reach


def test_avoiding_regions_and_masks():
    Path("first.csv").write_text(cli("goal --from 1,1", OFFICE).stdout)
    (first,) = places(Path("first.csv").read_text())
    others = cli("goal --from 1,1 -k 99 --avoid first.csv", OFFICE).stdout
    assert others == cli(f"goal --from 1,1 -k 99 --avoid {first[0]},{first[1]} --avoid 90,90", OFFICE).stdout
    assert np.hypot(*(places(others) - first).T).min() > 1.5

    mask = np.zeros((220, 480), np.uint8)
    mask[120:, 260:] = 255  # x over 13 m and y under 5 m
    Image.fromarray(mask).save("bare.png")
    Image.fromarray(mask[::2, ::2]).save("coarse.png")
    Path("coarse.yaml").write_text(yaml_text(image="coarse.png"))
    Path("corners.csv").write_text("x,y\n13,0\n24,0\n24,5\n13,5\n")
    options = "--region 13,0,24,5", "--region corners.csv", "--mask bare.png", "--mask coarse.yaml"
    (limited,) = {cli(f"goal --from 1,1 -k 99 {option}", OFFICE).stdout for option in options}
    assert len(places(limited)) and (places(limited)[:, 0] > 12).all() and (places(limited)[:, 1] < 6).all()


@pytest.mark.parametrize("levels", ["", "--unknown 0.2", "--unknown 0.001"])
def test_stray_cells_and_unknown_ones_are_never_offered(levels):
    reachable = fsmi.Reachable(fsmi.load_map(SPECK), [2, 2])
    Path("poses.csv").write_text("x,y\n5.05,2.55\n5.5,1\n2,2\n")
    for command in "heatmap -o mi.png", "headings --fov 90 --beams 10 -o mi.png", "score --poses poses.csv":
        assert reachable.has_pose(best_pose(cli(f"{command} {levels}", SPECK)))
    assert reachable.has_pose(places(cli(f"viewpoints --spacing 0.1 {levels}", SPECK).stdout)).all()
    listed = cli(f"viewpoints --poses poses.csv {levels}", SPECK)
    assert places(listed.stdout).tolist() == [[2, 2]]
    assert "2 of 3 candidates are left out" in listed.stderr


def test_equal_levels_are_refused_for_goals_alone():
    levels = "--free 0.1 --occupied 0.1"
    Path("poses.csv").write_text("x,y\n2,2\n")
    for command in "heatmap -o mi.png", "headings --fov 90 --beams 10 -o mi.png", "score --poses poses.csv":
        assert len(best_pose(cli(f"{command} {levels}", SPECK))) == 2
    assert len(places(cli(f"viewpoints {levels}", SPECK).stdout)) > 0
    assert "both 0.1" in refusal(f"goal --from 2,2 {levels}", SPECK)


def test_the_start_and_radius_choose_the_region():
    assert best_pose(cli("heatmap -o mi.npy --from 5.05,2.55", SPECK)) == [5.05, 2.55]
    assert "radius 3 m reaches none" in cli("heatmap -o mi.png --radius 3", SPECK).stderr


def test_blocked_paths_are_named():
    write_room()
    rows = "clear,1,1\nclear,1.5,1.3\nwall,1,1\nwall,1,3\nout,1,1.35\nout,2.8,1.35\n"
    Path("paths.csv").write_text("path,x,y\n" + rows)
    done = cli("path map.yaml --paths paths.csv --radius 0.1")
    assert done.stdout.startswith("path,mi,length,mi_per_metre\n")
    assert "path wall is blocked at x = 1.05, y = 1.75, which is too near a wall" in done.stderr
    assert "path out is blocked at x = 2.25, y = 1.35, which is unknown" in done.stderr
    assert column(cli("path map.yaml --paths paths.csv --blocked").stdout, "blocked").tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("map.yaml", "--from"),
        ("map.yaml --from 1", "X,Y"),
        ("map.yaml --from 9,9", "outside the map"),
        ("map.yaml --from 1,1 --radius -1", "radius"),
        ("map.yaml --from 1,1 -k 0", "count"),
        ("map.yaml --from 1,1 --avoid 1,2,3", "pairs"),
        ("map.yaml --from 1,1 --region 1,2", "corners"),
        ("map.yaml --from 1,1 --mask none.png", "none.png"),
        ("map.yaml --from 1,1 --mask map.bt", "2D map"),
        ("map.yaml --from 1,1 -o goal.npy", ".png .csv"),
        ("map.bt --from 1,1", "X,Y,Z"),
    ],
)
def test_bad_input(options, cause):
    write_room()
    write_octomap()
    assert cause in refusal(f"goal {options}")


def test_real_maps():
    arena = real_maps() / "2d_turtlebot3_world/map.yaml"
    assert math.hypot(*best_pose(cli("heatmap -o mi.npy", arena))) < 2.7
    assert "done" in cli("goal --from 0.5,0.5", arena).stderr
    assert "done" in cli("goal --from 2,2", real_maps() / "2d_nav2_depot/depot.yaml").stderr
