"""The action server of move_base or nav2, in a process that can be killed. The driver moves the robot for it.

usage: navigator.py 1|2 NAMESPACE

It tells what it is asked on `navigator_events`, and takes "activate", "reached" and "failed" from `navigator_orders`.
"""

import contextlib
import json
import math
import os
import sys
import threading

from geometry_msgs.msg import PoseStamped
from middleware import connect
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String


class Server:
    """As nav2 does, it rejects goals until it is active, and listens on the goal topic meanwhile."""

    def __init__(self, ros, namespace):
        self.is_active, self.handle, self.number = False, None, 0
        self.lock = threading.RLock()
        self.publish = ros.publisher(String, f"{namespace}/navigator_events", latched=True)
        ros.subscribe(String, f"{namespace}/navigator_orders", self.on_order, latched=False)
        ros.subscribe(PoseStamped, f"{namespace}/{ros.GOAL_TOPIC}", lambda _: self.tell("topic"), latched=False)
        ros.subscribe(Clock, "/clock", self.on_clock, latched=False)

    def tell(self, event, *more):
        self.publish(String(data=json.dumps([event, f"{os.getpid()}.{self.number}", *more])))

    def begin(self, handle, goal):
        with self.lock:
            self.finish("replaced")
            self.handle, self.number = handle, self.number + 1
            place, turn = goal.pose.position, goal.pose.orientation
            self.tell("goal", place.x, place.y, 2 * math.atan2(turn.z, turn.w))

    def finish(self, how):
        with self.lock:
            if self.handle is not None:
                self.end(self.handle, how)
                self.handle = None
                self.tell(how)

    def on_order(self, message):
        order, goal = json.loads(message.data)
        if order == "activate":
            self.is_active = True
        elif goal == f"{os.getpid()}.{self.number}":
            self.finish(order)


class MoveBase(Server):
    def __init__(self, ros, namespace):
        import actionlib
        from move_base_msgs.msg import MoveBaseAction

        super().__init__(ros, namespace)
        self.server = actionlib.ActionServer(
            f"{namespace}/move_base", MoveBaseAction, self.on_goal, self.on_cancel, False
        )
        self.lock = self.server.lock
        self.server.start()

    def on_goal(self, handle):
        if self.is_active:
            handle.set_accepted()
            self.begin(handle, handle.get_goal().target_pose)
        else:
            handle.set_rejected()
            self.tell("rejected")

    def on_cancel(self, handle):
        if handle == self.handle:
            self.finish("canceled")

    def end(self, handle, how):
        {"reached": handle.set_succeeded, "failed": handle.set_aborted}.get(how, handle.set_canceled)()

    def on_clock(self, _):
        pass


class Nav2(Server):
    def __init__(self, ros, namespace):
        from nav2_msgs.action import NavigateToPose
        from rclpy.action import ActionServer, CancelResponse, GoalResponse

        self.kind, self.responses = NavigateToPose, GoalResponse
        self.ends = {}
        self.server = ActionServer(
            ros.node,
            NavigateToPose,
            f"{namespace}/navigate_to_pose",
            self.execute,
            goal_callback=self.on_goal,
            handle_accepted_callback=lambda handle: self.begin(handle, handle.request.pose),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        super().__init__(ros, namespace)
        ros.node.create_timer(0.01, lambda: self.handle and self.handle.is_cancel_requested and self.finish("canceled"))

    def on_goal(self, _):
        if not self.is_active:
            self.tell("rejected")
        return self.responses.ACCEPT if self.is_active else self.responses.REJECT

    def end(self, handle, how):
        self.ends[id(handle)] = how
        handle.execute()

    def execute(self, handle):
        """nav2 aborts a goal that another has replaced."""
        {"reached": handle.succeed, "canceled": handle.canceled}.get(self.ends.pop(id(handle)), handle.abort)()
        return self.kind.Result()

    def on_clock(self, _):
        if self.handle:
            self.handle.publish_feedback(self.kind.Feedback())


with contextlib.ExitStack() as stack:
    version, namespace = sys.argv[1], f"/{sys.argv[2]}".rstrip("/")
    ros = connect(version, stack, f"navigator{sys.argv[2]}")
    server = (MoveBase if version == "1" else Nav2)(ros, namespace)
    while True:
        ros.spin(1)
