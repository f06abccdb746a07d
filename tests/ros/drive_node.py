"""Starts a node, publishes the maps in maps.json, and writes what comes back to replies.json.

usage: drive_node.py 1|2 NODE_COMMAND...   (inside a network namespace that has only loopback)
"""

import contextlib
import json
import math
import socket
import subprocess
import sys
import time
from pathlib import Path

from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid

heatmaps, viewpoints = {}, {}
TOPICS = [("mi_map", OccupancyGrid, heatmaps), ("viewpoints", PoseArray, viewpoints)]


def keep_in(store):
    return lambda message: store.update({message.header.frame_id: message})


def start(stack, command):
    process = stack.enter_context(subprocess.Popen(command))
    stack.callback(process.kill)


def connect_ros1(stack):
    import rospy

    start(stack, ["rosmaster", "--core"])
    rospy.init_node("driver", argv=[], disable_signals=True)
    stack.callback(rospy.signal_shutdown, "done")
    for topic, kind, store in TOPICS:
        rospy.Subscriber(topic, kind, keep_in(store))
    return rospy.Publisher("map", OccupancyGrid, queue_size=100, latch=True), time.sleep


def connect_ros2(stack):
    import rclpy
    from rclpy.qos import DurabilityPolicy, QoSProfile

    rclpy.init()
    stack.callback(rclpy.shutdown)
    node = rclpy.create_node("driver")
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for topic, kind, store in TOPICS:
        node.create_subscription(kind, topic, keep_in(store), latched)
    return node.create_publisher(OccupancyGrid, "map", latched), lambda seconds: rclpy.spin_once(
        node, timeout_sec=seconds
    )


def message_of(step):
    message = OccupancyGrid()
    message.header.frame_id = step["name"]
    info = message.info
    info.resolution, info.width, info.height = 0.125, step["width"], step["height"]
    info.origin.position.x, info.origin.position.y, yaw = map(float, step["origin"])
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    message.data = step["data"]
    return message


def reply_to(name):
    origin = heatmaps[name].info.origin
    return {
        "data": list(heatmaps[name].data),
        "origin": [origin.position.x, origin.position.y, 2 * math.atan2(origin.orientation.z, origin.orientation.w)],
        "viewpoints": [[pose.position.x, pose.position.y] for pose in viewpoints[name].poses],
    }


def main():
    running = [name for _, name in socket.if_nameindex()]
    assert running == ["lo"], f"this needs a namespace with only loopback, not {running}"
    with contextlib.ExitStack() as stack:
        publisher, spin = (connect_ros1 if sys.argv[1] == "1" else connect_ros2)(stack)
        for number, step in enumerate(json.loads(Path("maps.json").read_text())):
            publisher.publish(message_of(step))
            if number == 0:  # after the first map, so that only its latching can deliver it
                start(stack, sys.argv[2:])
            deadline = time.monotonic() + 60
            while step["wait"] and not (step["name"] in heatmaps and step["name"] in viewpoints):
                assert time.monotonic() < deadline, f"no reply to {step['name']}"
                spin(0.02)
        Path("replies.json").write_text(json.dumps({name: reply_to(name) for name in viewpoints if name in heatmaps}))


main()
