"""Runs the docs' examples. A page's C++ blocks make one program, and so do its Python blocks.

The packaging tests run the CMake blocks, and the ways of installing that the shell blocks describe.
"""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

import python_reference
from helpers import BUILD, OFFICE, ROOT, code_blocks, run, write_octomap

PAGES = ["README.md", "CONTRIBUTING.md", *sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/*.md"))]


@pytest.fixture(autouse=True)
def files_that_the_docs_name(in_scratch_folder):
    shutil.copy(OFFICE, "map.yaml")
    shutil.copy(OFFICE, "new.yaml")
    shutil.copytree(OFFICE.parent, ".", dirs_exist_ok=True)
    write_octomap()
    write_bag("run.bag")
    Path("poses.csv").write_text("x,y,z\n1.1,1.2,0.3\n")
    Path("paths.csv").write_text("path,x,y\na,1,1\na,2,2\n")


def write_bag(path):
    """Two maps on /map, of which the last is 3 x 1 cells. A folder is a ROS 2 bag."""
    ros1 = path.endswith(".bag")
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.LATEST)

    def make(kind, *fields):
        return store.types[kind.replace("/", "/msg/")](*fields)

    time = make("builtin_interfaces/Time", 0, 0)
    header = make("std_msgs/Header", *[0] * ros1, time, "map")
    origin = make(
        "geometry_msgs/Pose", make("geometry_msgs/Point", 1, 2, 0), make("geometry_msgs/Quaternion", 0, 0, 0, 1)
    )
    with rosbag1.Writer(path) if ros1 else rosbag2.Writer(path, version=8) as bag:
        connection = bag.add_connection("/map", "nav_msgs/msg/OccupancyGrid", typestore=store)
        for width in 2, 3:
            info = make("nav_msgs/MapMetaData", time, 0.5, width, 1, origin)
            grid = make("nav_msgs/OccupancyGrid", header, info, np.int8([0, 100, -1][:width]))
            bag.write(
                connection, width, (store.serialize_ros1 if ros1 else store.serialize_cdr)(grid, connection.msgtype)
            )


def test_the_example_for_bags_reads_those_of_ros_2_too():
    write_bag("run")
    output = run(sys.executable, "-c", code_blocks("docs/ros.md", "python")[0].replace("run.bag", "run")).stdout
    assert_shown(output, "docs/ros.md", "python")


def test_commands():
    blocks = [block for page in PAGES for block in code_blocks(page, "sh")]
    lines = [line for block in blocks for line in block.splitlines() if line.startswith("fsmi ")]
    assert len(lines) > 8
    run("bash", "-ec", "\n".join(lines), env=os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})


def assert_shown(output, page, language):
    """A `text` block right after an example is what it prints, to four digits."""
    pattern = rf"^```{language}\n(?:(?!```).*\n)*```\n\n```text\n((?:(?!```).*\n)*)```"

    def rounded(text):
        return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.4g}", text)

    for shown in re.findall(pattern, (ROOT / page).read_text(), re.MULTILINE):
        assert rounded(shown) in rounded(output)


@pytest.mark.parametrize("page", [page for page in PAGES if code_blocks(page, "python")])
def test_python(page):
    output = run(sys.executable, "-c", "\n".join(code_blocks(page, "python"))).stdout
    assert output
    assert_shown(output, page, "python")


def test_cpp():
    includes, bodies = set(), []
    for page in PAGES:
        code = "\n".join(code_blocks(page, "cpp"))
        includes.update(re.findall(r"^#include .*\n", code, re.MULTILINE))
        bodies.append(re.sub(r"^#include .*\n|^int main\(\) ", "", code, flags=re.MULTILINE))
    Path("main.cpp").write_text("".join(sorted(includes)) + "int main() {\n{" + "}\n{".join(bodies) + "}}")
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(docs CXX)\nfind_package(fsmi REQUIRED)\n"
        "add_executable(docs main.cpp)\ntarget_link_libraries(docs fsmi::fsmi octomap octomath)\n"
    )
    run("cmake", "--install", BUILD, "--prefix", "prefix")
    run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
    run("cmake", "--build", "build")
    output = run("build/docs").stdout
    assert "nats" in output
    assert_shown(output, "README.md", "cpp")


@pytest.mark.parametrize("page", PAGES)
def test_links_and_pictures(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', prose_of(ROOT / page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def prose_of(path):
    return re.sub(r"^```.*?^```", "", path.read_text(), flags=re.MULTILINE | re.DOTALL)


def test_the_python_reference_is_current():
    assert python_reference.PAGE.read_text() == python_reference.page(), "run ./run docs"
