"""Maps as real mappers leave them, and what users ask of goals on those."""

import math
import re
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import CLI, ROOT, cli, column, real_maps, refusal

CASES = ROOT / "tests/cases"
DOOR = CASES / "door/map.yaml"
SLAM = CASES / "slam_toolbox"
DRONE = "--sensor d435 --range 3"
ROUTE, KEEPOUT, REGION = (40, 225, 235), (235, 60, 60), (30, 170, 70)


def places(text, axes="xy"):
    return np.transpose([column(text, axis) for axis in axes])


def pixels_of(colour, picture="goal.png"):
    return np.argwhere((np.asarray(Image.open(picture).convert("RGB")) == colour).all(axis=2))


def area_reached(done):
    return float(re.search(r"searched (\S+) ", done.stderr)[1])


@pytest.mark.parametrize("region", ["7,0,10,5", "70,0,100,5"])
def test_an_unknown_region_is_got_to_by_the_door(region):
    (goal,) = places(cli(f"goal --from 1.5,2.5 --region {region} -o goal.png", DOOR).stdout)
    assert math.dist(goal, (6.2, 2.7)) < 0.3
    assert len(pixels_of(REGION)) > 0 or region.startswith("70")


def test_a_keepout_mask_given_as_a_mask_gets_a_note():
    assert "--keepout" in cli("goal --from 1.5,2.5 --mask", CASES / "door/painted_copy.yaml", DOOR).stderr


@pytest.mark.parametrize(
    "keepout",
    [
        CASES / "door/white_with_block.yaml",
        CASES / "door/white_with_block.pgm",
        "3,1.5,4,3.5",
        "3,1.5,4,1.5,4,3.5,3,3.5",
        "corners.csv",
    ],
)
def test_routes_keep_out(keepout):
    Path("corners.csv").write_text("x,y\n3,1.5\n4,3.5\n")
    cli("goal --from 1.5,2.5 -o straight.csv", DOOR)
    cli("goal --from 1.5,2.5 -o route.csv -o goal.png --keepout", keepout, DOOR)
    beyond = np.abs(places(Path("route.csv").read_text()) - (3.5, 2.5)) - (0.5, 1)
    assert np.hypot(*beyond.clip(0).T).min() > 0.12
    assert len(pixels_of(KEEPOUT)) > 1000
    checked = cli("path --paths straight.csv --blocked --keepout", keepout, DOOR)
    assert column(checked.stdout, "blocked").tolist() == [1] and "keepout zone" in checked.stderr


def test_every_command_with_a_radius_keeps_out():
    robot = "--from 1.5,2.5 --keepout 5,0,9,5"
    Path("poses.csv").write_text("x,y\n6.2,2.6\n4.5,2.5\n")
    assert places(cli(f"viewpoints {robot}", DOOR).stdout)[:, 0].max() < 4.85
    for command in "heatmap -o mi.png", "headings --fov 90 --beams 10 -o mi.png", "score --poses poses.csv":
        assert float(re.search(r"best free pose: x = (.*?),", cli(f"{command} {robot}", DOOR).stderr)[1]) < 4.85
    assert "corners" in refusal("goal --from 1.5,2.5 --keepout 1,2", DOOR)
    assert "none.yaml" in refusal("goal --from 1.5,2.5 --keepout none.yaml", DOOR)
    Image.new("L", (200, 100), 255).save("white.png")
    assert "nowhere" in cli("goal --from 1.5,2.5 --keepout white.png", DOOR).stderr


def test_keepout_in_python():
    grid, mask = fsmi.load_map(DOOR), fsmi.load_map(CASES / "door/white_with_block.yaml")
    box, far = [[3, 1.5], [4, 3.5]], [[20, 20], [21, 20], [20, 21]]
    straight = fsmi.goals(grid, [1.5, 2.5])[0]
    for keepout in mask, box, np.array(box), [far, box], (mask, far):
        goal = fsmi.goals(grid, [1.5, 2.5], keepout=keepout)[0]
        assert goal.distance > straight.distance + 0.5
        assert [place is None for place in fsmi.blocked_at(grid, [goal.route, straight.route], keepout=keepout)] == [
            True,
            False,
        ]
        assert not fsmi.Reachable(grid, goal_options=fsmi.GoalOptions(keepout=keepout)).has_pose([3.5, 2.5])
    for bad in "mask.yaml", [[1, 2]], [1, 2, 3, 4], 5:
        with pytest.raises(fsmi.InvalidInput, match="keepout"):
            fsmi.goals(grid, [1.5, 2.5], keepout=bad)


def test_each_door_has_a_goal_first():
    goals = places(cli("goal --from 3,7.5 -k 4", CASES / "grids/fan.yaml").stdout)
    assert len(goals) == 4 and sorted(goals[:2, 0] > 5) == [False, True]


def test_no_pose_is_offered_on_a_thin_ray():
    ray = CASES / "grids/one_ray.yaml"
    assert places(cli("viewpoints --from 2,3 --spacing 0.05 --beams 36", ray).stdout)[:, 0].max() < 4.5
    assert float(re.search(r"best free pose: x = (.*?),", cli("heatmap --from 2,3 -o mi.npy", ray).stderr)[1]) < 4.5
    cli(f"goal --resolution 0.1 {DRONE} --from 3,3,1.5 --radius 0.3 -k 3 -o routes.csv", CASES / "octrees/tunnel.npy")
    assert places(Path("routes.csv").read_text())[:, 0].max() < 5


def test_a_camera_starts_in_its_blind_zone():
    assert len(places(cli("goal --from 0,0 --fov 87 --range 4", CASES / "grids/blind_zone.yaml").stdout)) == 1
    assert "cannot stand within 1 m" in refusal("goal --from 0,0 --range 4", CASES / "grids/blind_zone.yaml")


def test_a_long_cave_takes_little_memory():
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20))

    words = f"goal {DRONE} --from 1,1,1 --threads 1".split()
    done = subprocess.run(
        [CLI, *words, CASES / "octrees/long_cave.bt"], capture_output=True, text=True, check=True, preexec_fn=limit
    )
    assert len(places(done.stdout)) == 1 and area_reached(done) > 200


def test_a_flat_tree_says_so():
    assert "done: the tree is flat" in cli("goal --from 1,1,0.15", CASES / "octrees/one_layer.bt").stderr


@pytest.mark.parametrize(
    ("tree", "options"), [("shaft.npy", "--resolution 0.1 --from 2,7.5,0.5"), ("stray_voxel.bt", "--from 1,1,1")]
)
def test_the_picture_holds_the_route(tree, options):
    cli(f"goal {DRONE} {options} -o goal.png", CASES / "octrees" / tree)
    route = pixels_of(ROUTE)
    assert route[:, 0].min() > 100 and np.ptp(route, axis=0).max() > 200  # below the title


def test_a_start_in_a_pocket_goes_on_from_the_floor_beside_it():
    assert area_reached(cli("goal --from 4.81,9.24 --range 3.5", SLAM / "island.yaml")) == pytest.approx(
        5233 * 0.05**2, rel=1e-3
    )


def test_the_same_in_a_real_building():
    (building,) = (real_maps() / "2d_rangemi_building31").glob("*.yaml")
    assert area_reached(cli("goal --from 10.475,24.625", building)) == pytest.approx(433, abs=1)


def test_a_clipped_wall_is_no_opening():
    (goal,) = places(cli("goal --from 14.02,7.45 --range 12", SLAM / "clipped_wall.yaml").stdout)
    assert math.dist(goal, (10.8, 10.6)) < 0.3


def test_the_first_goal_makes_slam_toolbox_scan():
    explorer = fsmi.Explorer(range=3.5)
    assert explorer.step(fsmi.Engine(fsmi.load_map(SLAM / "first_scan.yaml")), [1.5, 3], 0)
    assert math.dist(explorer.goals[0].pose[:2], (1.5, 3)) >= 1


def test_shuffling_is_no_progress():
    engine, explorer = fsmi.Engine(fsmi.load_map(SLAM / "pingpong.yaml")), fsmi.Explorer(range=12)
    sent = [explorer.step(engine, [2.59 - 0.09 * (second % 2), 7.76, 3 * (second % 2)], second) for second in range(32)]
    assert np.flatnonzero(sent).tolist() == [0, 31] and len(explorer.dropped) == 1


def test_an_explorer_follows_a_growing_map():
    maps = [fsmi.load_map(file) for file in sorted((SLAM / "growing").glob("*.yaml"))]
    robot = fsmi.Reachable(maps[0], radius=0.4).filter(maps[0].free_poses())[0]
    engine, explorer = fsmi.Engine(maps[0]), fsmi.Explorer(range=3.5, patience=1000)
    for number, grid in enumerate(maps[:-1]):
        engine.follow(grid)
        explorer.step(engine, robot, 5 * number)
        assert math.dist(explorer.goals[0].pose[:2], robot[:2]) > 0.9 and explorer.goals.outcome == "exploring"
