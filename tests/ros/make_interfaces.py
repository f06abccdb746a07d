"""Generates the ROS 2 interfaces that the tests need and that have no wheel. usage: make_interfaces.py PREFIX

They have a prefix of their own, so that a test can also run the node without them.
"""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

NAVIGATE_TO_POSE = """geometry_msgs/PoseStamped pose
string behavior_tree
---
uint16 error_code
string error_msg
---
geometry_msgs/PoseStamped current_pose
builtin_interfaces/Duration navigation_time
builtin_interfaces/Duration estimated_time_remaining
int16 number_of_recoveries
float32 distance_remaining"""
INTERFACES = {
    "tf2_msgs/msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms",
    "octomap_msgs/msg/Octomap.msg": "std_msgs/Header header\nbool binary\nstring id\nfloat64 resolution\nint8[] data",
    "nav2_msgs/action/NavigateToPose.action": NAVIGATE_TO_POSE,
}
MANIFEST = """<package format="3"><name>{package}</name><version>0.0.0</version><description>For tests</description>
<maintainer email="tests@fsmi.example">fsmi</maintainer><license>MIT</license>
<member_of_group>rosidl_interface_packages</member_of_group></package>"""
LISTS = """cmake_minimum_required(VERSION 3.20)
project({package})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
rosidl_generate_interfaces({package} {file} DEPENDENCIES geometry_msgs)
ament_package()"""


def mend_wheels():
    """Their CMake files name the folders of the machine that built them."""
    for path in Path(sys.prefix).glob("share/*/cmake/*rosidl_generator_pyExport.cmake"):
        text = re.sub(r"/opt/python/[^/]*/include/python[\d.]*", sysconfig.get_path("include"), path.read_text())
        path.write_text(re.sub(r"/opt/python/[^/]*/lib", f"{sys.prefix}/lib", text))


def generate(prefix, name, fields):
    package, file = name.split("/", 1)
    source, made = prefix / "src" / package, prefix / "share" / name
    if made.exists() and made.read_text() == fields:
        return
    mend_wheels()
    (source / file).parent.mkdir(parents=True, exist_ok=True)
    (source / file).write_text(fields)
    (source / "package.xml").write_text(MANIFEST.format(package=package))
    (source / "CMakeLists.txt").write_text(LISTS.format(package=package, file=file))
    settings = {"CMAKE_PREFIX_PATH": sys.prefix, "CMAKE_INSTALL_PREFIX": prefix, "Python3_EXECUTABLE": sys.executable}
    settings |= {"BUILD_TESTING": "OFF", "CMAKE_INSTALL_RPATH": f"{prefix}/lib;{sys.prefix}/lib"}
    environment = os.environ | {"AMENT_PREFIX_PATH": sys.prefix, "PATH": f"{sys.prefix}/bin:{os.environ['PATH']}"}
    configure = ["cmake", "-G", "Ninja", "-B", "build", *(f"-D{key}={value}" for key, value in settings.items())]
    for command in configure, ["ninja", "-C", "build", "install"]:
        done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)


for name, fields in INTERFACES.items():
    generate(Path(sys.argv[1]).resolve(), name, fields)
