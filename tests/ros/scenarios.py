"""Runs one of these functions against a node. usage: scenarios.py 1|2 FUNCTION NODE_COMMAND..."""

import contextlib
import math
import signal
import sys
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseArray, PoseStamped
from middleware import connect, grid_message, wait_for
from nav_msgs.msg import OccupancyGrid
from robot_stack import Drone, GroundRobot, Robot, World
from std_msgs.msg import Bool
from visualization_msgs.msg import Marker, MarkerArray


def place_of(pose):
    return pose.position.x, pose.position.y


def marked(markers, name):
    return [marker for marker in markers[-1].markers if marker.ns == name] if markers else []


def finish(world, robot):
    world.run_until("the end", robot.is_done)
    world.run_until("the reason, and a robot that stands", lambda: robot.status().startswith("done") and not robot.goal)
    assert robot.part_seen > 0.97, (robot.part_seen, robot.status())
    assert robot.count("topic") == 0


def the_node_starts_first(world):
    """The mapper comes next. The navigator is late, rejects goals at first, and later aborts some."""
    robot = GroundRobot(world)
    robot.is_mapping = robot.is_localised = False
    home, markers = robot.pose[:2], robot.hear(MarkerArray, "goal_markers")
    robot.start_node(return_to_start=True)
    world.run_until("a wait for the map", lambda: robot.status() == "waiting for a map")
    robot.is_mapping = True
    world.run_until("a wait for tf", lambda: "transform from 'base_link' to 'map'" in robot.status())
    robot.is_localised = True
    world.run_until("a wait for the navigator", lambda: robot.status() == "waiting for a navigator")
    world.run_for(70)
    assert math.dist(place_of(robot.routes[-1].poses[0].pose), home) < 1e-4

    robot.start_navigator(is_active=False)
    world.run_until("rejections", lambda: robot.count("rejected") > 40)
    assert "rejects goals" in robot.status()
    assert marked(markers, "goals") and not marked(markers, "dropped") and not robot.is_done()

    robot.is_navigator_active = robot.aborts_all = True
    world.run_until("a dropped goal", lambda: marked(markers, "dropped"))
    assert robot.count("failed") > 0 and robot.count("goal") < 10
    robot.aborts_all = False
    finish(world, robot)
    assert math.dist(robot.pose[:2], home) < 0.7
    goals = robot.goals()
    assert sum(a == b for a, b in zip(goals, goals[1:])) <= robot.count("failed")


def the_node_starts_last(world):
    """Later the navigator dies and comes back, and the clock jumps back."""
    robot = GroundRobot(world)
    robot.start_navigator()
    world.run_for(10)
    robot.start_node()
    markers = robot.hear(MarkerArray, "goal_markers")
    world.run_until("some way", lambda: robot.part_seen > 0.3 and robot.goal)
    world.run_for(1)

    robot.kill_navigator()
    world.run_for(3)
    dropped = [marker.points for marker in marked(markers, "dropped")]
    world.run_until("a complaint", lambda: robot.status().startswith("waiting for the navigator"))
    world.run_for(100)
    assert [marker.points for marker in marked(markers, "dropped")] == dropped and not robot.is_done()
    robot.start_navigator()
    world.run_until("more of the way", lambda: robot.part_seen > 0.7 and robot.goal)

    world.seconds = 5
    finish(world, robot)


def hall(frame="map"):
    """12 m x 3 m, with both ends open."""
    cells = np.zeros((30, 120), int)
    cells[[0, -1]] = 100
    return grid_message(frame, 0.1, 120, 30, (0, 0, 0), cells.ravel().tolist())


# The explorer would take the goal away from a robot that stands: at once if that lay beyond the frontier.
STANDING = {"patience": 1e6, "beyond_frontier": 0}


def robot_in_a_hall(world, name="", **parameters):
    robot = Robot(world, name, (5, 1.5, 0, 0))
    robot.send_map(hall())
    robot.start_node(**STANDING, **parameters)
    robot.start_navigator()
    return robot


def the_goal_is_canceled(world):
    robot = robot_in_a_hall(world)

    def stops(count, status):
        world.run_until(status, lambda: robot.count("canceled") == count and status in robot.status())
        world.run_for(10)
        assert not robot.goal and not robot.routes[-1].poses

    world.run_until("a goal", lambda: robot.goal)
    robot.send_pause(Bool(data=True))
    stops(1, "paused")
    robot.send_pause(Bool(data=False))
    world.run_until("a goal after the pause", lambda: robot.goal)
    robot.is_localised = False
    stops(2, "is stale")
    robot.is_localised = True
    for number in signal.SIGINT, signal.SIGTERM:
        world.run_until("a goal", lambda: robot.goal and robot.status() == "exploring")
        robot.node.send_signal(number)
        wait_for(world.ros, "the cancellation", lambda: not robot.goal)
        assert robot.node.wait() == 0
        robot.start_node(**STANDING)
    assert robot.count("canceled") == robot.count("goal") == 4, robot.events


def a_keepout_mask_bars_the_way(world):
    robot = robot_in_a_hall(world)
    markers = robot.hear(MarkerArray, "goal_markers")
    world.run_until("two goals", lambda: robot.goal and len(marked(markers, "goals")) == 2)
    assert markers[-1].markers[0].action == Marker.DELETEALL
    assert place_of(marked(markers, "goals")[0].pose) == tuple(robot.goals()[0][:2]), robot.events
    assert [marker.text for marker in marked(markers, "order")] == ["1", "2"]
    assert robot.goals()[0][0] < 2

    # From x = 2 to 3 it keeps out, and from 7 to 8 it only costs.
    send_mask = world.ros.publisher(OccupancyGrid, "keepout_filter_mask", latched=True)
    send_mask(grid_message("site", 1.0, 6, 3, (-10, 0, 0), [100, 0, 0, 0, 0, 90] * 3))
    world.run_until("a wait for its frame", lambda: "'site'" in robot.status() and not robot.goal)
    world.add_static("map", "site", 12, 0, 0, 0)
    world.run_until("another goal", lambda: robot.goal and len(marked(markers, "goals")) == 1)
    assert robot.goals()[-1][0] > 10


def two_robots_go_apart(world):
    robots = [robot_in_a_hall(world, name) for name in ("ann", "bob")]

    def are_apart():
        return all(robot.goal for robot in robots) and math.dist(*(robot.goals()[-1] for robot in robots)) > 8

    world.run_until("goals at both ends", are_apart)
    world.run_for(5)
    counts = [robot.count("goal") for robot in robots]
    world.run_for(30)
    assert are_apart() and counts == [robot.count("goal") for robot in robots]


def two_robots_both_finish(world):
    """They start at one place, and each has a map of its own, so each must end up where the other has been."""
    robots = [GroundRobot(world, name) for name in ("ann", "bob")]
    for robot in robots:
        robot.start_navigator()
        robot.start_node()
    for robot in robots:
        finish(world, robot)


def the_heat_map_is_made_on_demand(world):
    robot = robot_in_a_hall(world, beams=20000, threads=1)

    def processor_ticks():
        return sum(map(int, Path(f"/proc/{robot.node.pid}/stat").read_text().split()[13:15]))

    def send(frame):
        robot.send_map(hall(frame))
        world.run_until("the map", lambda: robot.routes and robot.routes[-1].header.frame_id == frame)
        for _ in range(100):
            world.ros.spin(0.01)

    def first_reply():
        replies = {OccupancyGrid: [], PoseArray: []}
        ends = [
            world.ros.subscribe(kind, name, replies[kind].append, True)
            for kind, name in zip(replies, ("mi_map", "viewpoints"))
        ]
        wait_for(world.ros, "a heat map and viewpoints", lambda: all(replies.values()))
        for end in ends:
            end()
        return {messages[0].header.frame_id for messages in replies.values()}

    send("map")
    before = processor_ticks()
    send("first")
    idle = processor_ticks()
    assert first_reply() == {"first"}
    assert processor_ticks() - idle > 2 * (idle - before)
    send("second")
    assert first_reply() == {"second"}


def fly(world, encoding):
    from sensor_msgs.msg import PointCloud2

    import fsmi

    drone = Drone(world, encoding)
    goals = drone.hear(PoseStamped, "goal_pose", latched=False) if encoding == "binary" else None
    drone.start_node(radius=0.3, range=6, beams=150)
    # By the route alone it could be done before the node has waited for an action server.
    drone.is_flying = False
    world.run_until("a goal", lambda: goals is None or goals)
    drone.is_flying = True
    finish(world, drone)
    assert goals is None or len({goal.pose.position.z for goal in goals}) > 1

    clouds = drone.hear(PointCloud2, "mi_cloud")
    wait_for(world.ros, "the cloud", lambda: clouds)
    assert [field.name for field in clouds[0].fields] == ["x", "y", "z", "intensity"]
    points = np.frombuffer(clouds[0].data, "<f4").reshape(clouds[0].width, 4)
    tree = fsmi.Octree.from_ros(drone.octomap)
    assert len(points) > 500 and (tree.occupancy_at(points[:, :3]) < 0.5).all()
    centres = tree.centre(tree.cell_at(points[:, :3]))
    np.testing.assert_allclose(points[:, 3], fsmi.score(tree, centres, range=6, beams=150), rtol=1e-3, atol=1e-3)


def a_drone_explores_by_goals_and_binary_maps(world):
    fly(world, "binary")


def a_drone_explores_by_its_route_and_full_maps(world):
    fly(world, "full")


with contextlib.ExitStack() as stack:
    version, scenario, *command = sys.argv[1:]
    globals()[scenario](World(connect(version, stack), stack, version, command))
