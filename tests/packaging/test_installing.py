"""Each way of installing fsmi, from outside the checkout to a heat map."""

import importlib.util
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from helpers import BUILD, ROOT, cmake_option, code_blocks, isolation, run

pytestmark = pytest.mark.timeout(1200)  # each builds the library

# With the main build's settings and relative paths, the compiler cache serves these builds too.
SETTINGS = [f"-DFSMI_WERROR={cmake_option('FSMI_WERROR')}"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
    "CCACHE_BASEDIR": tempfile.gettempdir(),
    "CXX": cmake_option("CMAKE_CXX_COMPILER"),
    "CMAKE_GENERATOR": "Ninja",
    "CMAKE_ARGS": " ".join(SETTINGS),
    "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count()),
    **(
        {"CMAKE_CXX_COMPILER_LAUNCHER": "ccache", "CMAKE_CUDA_COMPILER_LAUNCHER": "ccache"}
        if shutil.which("ccache")
        else {}
    ),
}
HAS_ROS1 = (BUILD / "bin/fsmi_ros1_node").exists()
FIND_PACKAGE, FETCH_CONTENT = code_blocks("docs/install.md", "cmake")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = tmp_path_factory.mktemp("source") / "fsmi"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns("build", "dist", ".git", ".*_cache", "__pycache__"))
    identity = ["-c", "user.name=fsmi", "-c", "user.email=tests@fsmi.example"]
    for command in ["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]:
        run("git", *command, cwd=folder)
    return folder


def consume(cmake_lists, *options):
    """Builds and runs the README's C++ program."""
    Path("app").mkdir()
    Path("app/CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.18)\nproject(app CXX)\n" + cmake_lists)
    Path("app/main.cpp").write_text(code_blocks("README.md", "cpp")[0])
    run("cmake", "-S", "app", "-B", "app/build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options, env=ENVIRONMENT)
    run("cmake", "--build", "app/build", env=ENVIRONMENT)
    shutil.copytree(ROOT / "examples/maps", ".", dirs_exist_ok=True)
    assert "nats" in run("app/build/planner").stdout
    commands = json.loads(Path("app/build/compile_commands.json").read_text())
    (own,) = (each["command"] for each in commands if each["file"].endswith("app/main.cpp"))
    assert [flag for flag in own.split() if flag.startswith(("-f", "-m", "-W", "-D", "-O")) or "cuda" in flag] == []
    return [each["file"] for each in commands]


def assert_the_ros2_node_starts(command, environment):
    """It gets as far as its parameters; or, with no ROS 2, as far as saying so."""
    if not importlib.util.find_spec("rclpy"):
        assert "needs ROS 2" in run(command, status=1, env=environment).stderr
    else:
        done = run(*isolation(), command, "--ros-args", "-p", "range:=-1", status=2, env=environment)
        assert "bad parameter: range" in done.stderr


def assert_roslaunch_starts_the_node(prefix):
    """In a namespace, with the installed parameters and an argument."""
    (prefix / ".catkin").touch()  # as in a catkin workspace
    names = {"ROS_PACKAGE_PATH": prefix / "share", "CMAKE_PREFIX_PATH": prefix, "ROS_HOME": Path.cwd()}
    environment = ENVIRONMENT | {name: str(value) for name, value in names.items()}
    environment |= {"ROS_MASTER_URI": "http://127.0.0.1:11311", "ROS_IP": "127.0.0.1"}
    script = """roslaunch fsmi explore.launch namespace:=robot paused:=true >launch.log 2>&1 &
        for try in $(seq 300); do grep -q 'INFO.*paused' launch.log && break; sleep 0.2; done
        kill $!; wait"""
    run(*isolation(), "bash", "-c", script, env=environment | {"ROSCONSOLE_STDOUT_LINE_BUFFERED": "1"})
    assert re.search(r"/robot/fsmi/beyond_frontier: 1.5(.|\n)*INFO.*paused", Path("launch.log").read_text())


def consume_prefix(prefix):
    consume(FIND_PACKAGE, f"-DCMAKE_PREFIX_PATH={Path(prefix).resolve()}")
    assert "best free pose" in run(f"{prefix}/bin/fsmi", "heatmap", "office.yaml", "-o", "mi.png").stderr


def test_a_static_prefix_that_was_moved():
    run("cmake", "--install", BUILD, "--prefix", "first")
    consume_prefix(shutil.move("first", "moved"))
    assert [path for path in Path("moved").rglob("*.cmake") if str(ROOT) in path.read_text()] == []


def test_a_shared_prefix_from_colcon_that_was_moved(repository):
    colcon = Path(sys.executable).with_name("colcon")
    assert "ros.cmake" in run(colcon, "list", "--base-paths", repository).stdout
    folders = ["--base-paths", repository, "--build-base", repository / "build", "--install-base", "first"]
    nodes = ["-DFSMI_ROS2=ON", f"-DPython_EXECUTABLE={sys.executable}", f"-DFSMI_ROS1={HAS_ROS1}"]
    run(colcon, "build", *folders, "--cmake-args", "-DBUILD_SHARED_LIBS=ON", *nodes, *SETTINGS, env=ENVIRONMENT)
    shutil.rmtree(repository / "build")
    in_workspace = '. first/setup.sh && echo "$AMENT_PREFIX_PATH" && "$0" -c "import fsmi; fsmi.sample_map()"'
    assert str(Path("first/fsmi").resolve()) in run("bash", "-c", in_workspace, sys.executable, env=ENVIRONMENT).stdout
    assert Path("first/fsmi/share/ament_index/resource_index/packages/fsmi").exists()
    consume_prefix(shutil.move("first/fsmi", "moved"))
    assert list(Path("moved").rglob("libfsmi.so.*"))
    assert_the_ros2_node_starts("moved/lib/fsmi/fsmi_ros2_node", ENVIRONMENT)
    for name in "launch/explore.launch.py", "config/explore.yaml", "config/explore.rviz":
        assert Path("moved/share/fsmi", name).exists()
    if HAS_ROS1:
        libraries = run("ldd", "moved/lib/fsmi/fsmi_ros1_node").stdout
        assert "moved/lib" in libraries and "not found" not in libraries
        assert_roslaunch_starts_the_node(Path("moved").resolve())


def test_fetch_content(repository):
    unoptimised = ["-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=", "-DFSMI_CUDA=OFF"]
    sources = consume(FETCH_CONTENT, f"-DFSMI_URL=file://{repository}", *unoptimised)
    assert [source for source in sources if "fsmi-src/tests/" in source or "/cli/" in source] == []


def test_the_debian_package():
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("fsmi_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert all(name in depends for name in ("libgomp1", "libhwy1", "libhwy-dev", "libpng16", "libyaml-cpp0"))
    run("dpkg-deb", "--extract", package, "root")
    consume_prefix("root/usr")


def pip_install(*what):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-cache-dir",
        "--target",
        "site",
        *what,
        env=ENVIRONMENT,
    )
    installed = ENVIRONMENT | {"PYTHONPATH": "site"}
    run("site/bin/fsmi", "sample", env=installed)
    assert "0.05" in run(sys.executable, "-m", "fsmi", "info", "office.yaml", env=installed).stdout
    program = code_blocks("README.md", "python")[-1] + "print(fsmi.__file__, fsmi.system_info().cuda_problem)"
    output = run(sys.executable, "-c", program + "; fsmi.sample_map()", env=installed).stdout
    assert "site/fsmi/__init__.py" in output
    assert ("has no CUDA back end" in output) == ("has no CUDA back end" in run(BUILD / "bin/fsmi", "info").stdout)
    assert Path("site/fsmi/py.typed").exists()
    assert Path("site/fsmi/_core.pyi").exists()
    assert_the_ros2_node_starts("site/bin/fsmi_ros2_node", installed)


def test_pip_from_a_wheel(repository):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", "dist", repository, env=ENVIRONMENT)
    pip_install(*Path("dist").glob("*.whl"))


def test_pip_from_the_sdist(repository):
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "-o", "dist", repository, env=ENVIRONMENT)
    pip_install("--no-build-isolation", *Path("dist").glob("*.tar.gz"))


def test_pip_from_git(repository):
    pip_install(f"git+file://{repository}")
