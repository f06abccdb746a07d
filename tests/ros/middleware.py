"""One way to talk to ROS 1 and ROS 2, for the drivers. They run in a network namespace that has only loopback."""

import math
import socket
import subprocess
import time

from nav_msgs.msg import OccupancyGrid


def start(stack, command, **options):
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.kill)
    return process


class Ros1:
    GOAL_TOPIC = "move_base_simple/goal"

    def __init__(self, stack, name):
        import rospy

        self.rospy = rospy
        if name == "driver":
            start(stack, ["rosmaster", "--core"])
        rospy.init_node(name, argv=[], disable_signals=True)
        stack.callback(rospy.signal_shutdown, "done")

    def publisher(self, kind, topic, latched):
        return self.rospy.Publisher(topic, kind, queue_size=100, latch=latched).publish

    def subscribe(self, kind, topic, callback, latched):
        """Returns the way to unsubscribe."""
        return self.rospy.Subscriber(topic, kind, callback, tcp_nodelay=True).unregister

    def spin(self, seconds):
        time.sleep(seconds)

    def time(self, seconds):
        return self.rospy.Time.from_sec(seconds)

    def arguments(self, namespace, parameters):
        self.rospy.set_param("/use_sim_time", True)
        return [f"__ns:=/{namespace}", *(f"_{name}:={value}" for name, value in parameters.items())]


class Ros2:
    GOAL_TOPIC = "goal_pose"

    def __init__(self, stack, name):
        import rclpy
        import rclpy.qos
        import rclpy.time

        self.rclpy = rclpy
        rclpy.init()
        stack.callback(rclpy.shutdown)
        self.node = rclpy.create_node(name)

    def profile(self, latched):
        policy = self.rclpy.qos.DurabilityPolicy
        return self.rclpy.qos.QoSProfile(depth=100, durability=policy.TRANSIENT_LOCAL if latched else policy.VOLATILE)

    def publisher(self, kind, topic, latched):
        return self.node.create_publisher(kind, topic, self.profile(latched)).publish

    def subscribe(self, kind, topic, callback, latched):
        subscription = self.node.create_subscription(kind, topic, callback, self.profile(latched))
        return lambda: self.node.destroy_subscription(subscription)

    def spin(self, seconds):
        self.rclpy.spin_once(self.node, timeout_sec=seconds)

    def time(self, seconds):
        return self.rclpy.time.Time(seconds=seconds).to_msg()

    def arguments(self, namespace, parameters):
        pairs = (parameters | {"use_sim_time": True}).items()
        return [
            "--ros-args",
            "-r",
            f"__ns:=/{namespace}",
            *(word for pair in pairs for word in ("-p", "{}:={}".format(*pair))),
        ]


def connect(version, stack, name="driver"):
    running = [name for _, name in socket.if_nameindex()]
    assert running == ["lo"], f"this needs a namespace with only loopback, not {running}"
    return (Ros1 if version == "1" else Ros2)(stack, name)


def wait_for(ros, what, condition, meanwhile=lambda: None, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        meanwhile()
        ros.spin(0.01)


def grid_message(frame, resolution, width, height, origin, data):
    message = OccupancyGrid()
    message.header.frame_id = frame
    info = message.info
    info.resolution, info.width, info.height = resolution, width, height
    info.origin.position.x, info.origin.position.y, yaw = map(float, origin)
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    message.data = data
    return message
