"""What surrounds a node: a clock, tf, a mapper and a navigator. Time is simulated, and waits for the node."""

import functools
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

from geometry_msgs.msg import TransformStamped
from middleware import grid_message, start, wait_for
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as Route
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, String
from tf2_msgs.msg import TFMessage


def turned(x, y, yaw):
    return x * math.cos(yaw) - y * math.sin(yaw), x * math.sin(yaw) + y * math.cos(yaw)


class World:
    """The clock and tf, which all robots share."""

    def __init__(self, ros, stack, version, node_command):
        self.ros, self.stack, self.version, self.node_command = ros, stack, version, node_command
        self.seconds = 1000
        self.robots = []
        self.send_clock = ros.publisher(Clock, "/clock", latched=False)
        self.send_moving = ros.publisher(TFMessage, "/tf", latched=False)
        self.send_static = ros.publisher(TFMessage, "/tf_static", latched=True)
        self.static = []

    def link(self, parent, child, x, y, z, yaw):
        message = TransformStamped(child_frame_id=child)
        message.header.stamp, message.header.frame_id = self.ros.time(self.seconds), parent
        place, turn = message.transform.translation, message.transform.rotation
        place.x, place.y, place.z, turn.z, turn.w = map(float, (x, y, z, math.sin(yaw / 2), math.cos(yaw / 2)))
        return message

    def add_static(self, *link):
        self.static.append(self.link(*link))
        self.send_static(TFMessage(transforms=self.static))

    def tick(self):
        self.seconds += 1
        for robot in self.robots:
            robot.tick()
        self.ros.spin(0.002)
        self.send_clock(Clock(clock=self.ros.time(self.seconds)))
        deadline = time.monotonic() + 0.3
        while time.monotonic() < deadline and not all(robot.has_answered() for robot in self.robots):
            self.ros.spin(0.002)
        for _ in range(8):
            self.ros.spin(0.002)

    def run_for(self, seconds):
        for _ in range(seconds):
            self.tick()

    def run_until(self, what, condition):
        wait_for(self.ros, what, condition, self.tick, seconds=150)


class Robot:
    """One that stands still, whatever its navigator is asked."""

    def __init__(self, world, name="", pose=(0, 0, 0, 0)):
        self.world, self.ros, self.name, self.pose = world, world.ros, name, pose
        self.is_localised = True
        self.node = self.navigator = None
        self.is_navigator_active = False
        self.goal = None  # its name, while the navigator has one
        self.events = []
        self.routes, self.dones = self.hear(Route, "route"), self.hear(Bool, "done")
        self.statuses = self.hear(String, "status")
        self.ros.subscribe(String, self.topic("navigator_events"), self.on_event, latched=True)
        self.send_order = self.ros.publisher(String, self.topic("navigator_orders"), latched=False)
        self.send_pause = self.ros.publisher(Bool, self.topic("pause"), latched=True)
        world.add_static(f"{name}footprint", f"{name}base_link", 0.1, 0, 0, 0)
        world.robots.append(self)

    @functools.cached_property
    def send_map(self):
        return self.ros.publisher(OccupancyGrid, self.topic("map"), latched=True)

    def topic(self, name):
        return f"/{self.name}/{name}" if self.name else f"/{name}"

    def hear(self, kind, name, latched=True):
        messages = []
        self.ros.subscribe(kind, self.topic(name), messages.append, latched)
        return messages

    def start_node(self, **parameters):
        parameters |= {"base_frame": f"{self.name}base_link"} if self.name else {}
        self.node = start(self.world.stack, self.world.node_command + self.ros.arguments(self.name, parameters))

    def start_navigator(self, is_active=True):
        self.is_navigator_active = is_active
        script = Path(__file__).with_name("navigator.py")
        self.navigator = start(self.world.stack, [sys.executable, script, self.world.version, self.name])

    def kill_navigator(self):
        self.navigator.kill()
        self.navigator.wait()
        for _ in range(20):  # for its last words
            self.ros.spin(0.01)
        self.goal = None

    def on_event(self, message):
        event, goal, *pose = json.loads(message.data)
        if event != "rejected" and event != "topic":
            self.goal = goal if event == "goal" else None
        self.events.append((event, pose))

    def count(self, event):
        return sum(kind == event for kind, _ in self.events)

    def goals(self):
        return [pose for kind, pose in self.events if kind == "goal"]

    def status(self):
        return self.statuses[-1].data if self.statuses else ""

    def is_done(self):
        return any(message.data for message in self.dones)

    def has_answered(self):
        return not self.routes or self.routes[-1].header.stamp == self.ros.time(self.world.seconds)

    def tick(self):
        if self.is_navigator_active:
            self.send_order(String(data=json.dumps(["activate", None])))
        # The odometry's frame is at (7, -2), and turned by a radian.
        x, y, z, yaw = self.pose
        place = turned(x - 0.1 * math.cos(yaw) - 7, y - 0.1 * math.sin(yaw) + 2, -1)
        links = [self.world.link(f"{self.name}odom", f"{self.name}footprint", *place, z, yaw - 1)]
        links += [self.world.link("map", f"{self.name}odom", 7, -2, 0, 1)] if self.is_localised else []
        for link in links:
            self.world.send_moving(TFMessage(transforms=[link]))


class SimulatedRobot(Robot):
    def __init__(self, world, kind, name=""):
        program = Path(os.environ["FSMI_BUILD"]) / "tests/simulated_robot"
        self.simulator = start(world.stack, [program, kind], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        super().__init__(world, name)
        self.is_mapping, self.age, self.part_seen = True, 0, 0
        self.drive()

    def ask(self, *words):
        print(*words, file=self.simulator.stdin, flush=True)
        return self.simulator.stdout.readline().split()

    def drive(self):
        report, *self.pose, has_touched = map(float, self.ask("drive"))
        assert not has_touched
        return [None, "reached", "failed"][int(report)]


class GroundRobot(SimulatedRobot):
    """Its mapper and its navigator have the habits of slam_toolbox and nav2."""

    def __init__(self, world, name=""):
        super().__init__(world, "ground", name)
        self.driving_to = None
        self.aborts_all = False

    def tick(self):
        if goal := self.goal:
            if goal != self.driving_to and self.events[-1][0] == "goal":
                x, y, yaw = self.events[-1][1]
                self.ask("goal", x, y, 0, yaw)
                self.driving_to = goal
            if goal == self.driving_to and (report := "failed" if self.aborts_all else self.drive()):
                self.send_order(String(data=json.dumps([report, goal])))
        super().tick()
        if self.is_mapping and self.age % 5 == 0:
            words = self.ask("map", self.age)
            self.part_seen, side, width, height, x, y = map(float, words[:6])
            self.send_map(grid_message("map", side, int(width), int(height), (x, y, 0), list(map(int, words[6:]))))
        self.age += self.is_mapping


class Drone(SimulatedRobot):
    """It follows `route`, and OctoMap makes its map."""

    def __init__(self, world, encoding):
        from octomap_msgs.msg import Octomap

        super().__init__(world, "drone")
        self.is_flying = True
        self.encoding, self.octomap = encoding, Octomap(binary=encoding == "binary", id="OcTree")
        self.octomap.header.frame_id = "map"
        self.send_octomap = self.ros.publisher(Octomap, f"/octomap_{encoding}", latched=True)

    def tick(self):
        # A route from anywhere else is out of date.
        poses = [each.pose for each in self.routes[-1].poses] if self.routes else []
        steps = [
            (p.position.x, p.position.y, p.position.z, 2 * math.atan2(p.orientation.z, p.orientation.w)) for p in poses
        ]
        if self.is_flying and steps and math.dist(steps[0][:3], self.pose[:3]) < 1e-4:
            self.ask("goal", *(number for step in steps for number in step))
            self.drive()
        super().tick()
        self.part_seen, self.octomap.resolution = map(float, self.ask("map", self.age))
        self.octomap.data = list(map(int, self.ask(self.encoding)))
        self.send_octomap(self.octomap)
        self.age += 1
