"""What a new user meets: the sample map, the command through Python, and pictures in a notebook."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import fsmi
from helpers import OFFICE, ROOT, cli, refusal, run, write_octomap


def test_the_version_is_that_of_the_package_file():
    version = ElementTree.parse(ROOT / "package.xml").find("version").text
    assert fsmi.__version__ == version
    assert cli("--version").stdout == f"fsmi {version}\n"


def test_the_sample_is_the_same_from_the_command_and_from_python():
    for _ in range(2):
        cli("sample")
    for grid in fsmi.load_map("office.yaml"), fsmi.sample_map():
        np.testing.assert_array_equal(grid.occupancy, fsmi.load_map(OFFICE).occupancy)


def test_the_sample_overwrites_no_file_of_the_users():
    Path("office.png").write_text("mine")
    assert "office.png exists" in refusal("sample")
    assert [path.name for path in Path().iterdir()] == ["office.png"]
    assert Path("office.png").read_text() == "mine"


def test_the_module_is_the_command():
    cli("sample")
    name = b"caf\xe9.yaml".decode(errors="surrogateescape")  # not UTF-8
    shutil.copy("office.yaml", name)
    words = ["goal", name, "--from", "2,1"]
    assert run(sys.executable, "-m", "fsmi", *words).stdout == cli("", *words).stdout != ""
    assert run(sys.executable, "-m", "fsmi", "goal", status=2).stderr == refusal("goal")


def test_the_module_ends_quietly_when_its_reader_does():
    cli("sample")
    Path("poses.csv").write_text("x,y\n" + "2,1\n" * 50_000)
    command = f"{sys.executable} -m fsmi score office.yaml --poses poses.csv --beams 1 | head -1"
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=True)
    assert done.stdout == "x,y,mi\n"
    assert not re.search("error|Traceback", done.stderr)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_maps_heat_maps_and_goals_display_as_pictures(dimensions):
    write_octomap()
    map, robot = (fsmi.sample_map(), [2, 1]) if dimensions == 2 else (fsmi.load_map("map.bt"), [0.4, 0.4, 0.4])
    engine = fsmi.Engine(map)
    heatmap, goals = engine.live_heatmap(beams=12, rings=2), engine.goals(robot, range=3)
    assert Image.open(io.BytesIO(map._repr_png_())).width > 700
    for result in heatmap, goals:
        result.save("saved.png")
        assert Image.open(io.BytesIO(result._repr_png_())).size == Image.open("saved.png").size
