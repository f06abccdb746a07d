"""The client of nav2's action."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient

from .topics import BEST_EFFORT, optional

NavigateToPose = optional("nav2_msgs.action", "NavigateToPose")
ENDS = {
    GoalStatus.STATUS_SUCCEEDED: "succeeded",
    GoalStatus.STATUS_ABORTED: "aborted",
    GoalStatus.STATUS_CANCELED: "canceled",
}
SECONDS_OF_SILENCE = 3


class NavigatorAction:
    """It hears only of the last goal that it sent, since nav2 aborts a goal that another replaces."""

    def __init__(self, node: Any, name: str, on_arrival: Callable[[], None]) -> None:
        self._clock = node.get_clock()
        self._on_arrival = on_arrival
        self._client = None
        if name and NavigateToPose:
            self._client = ActionClient(node, NavigateToPose, name, feedback_sub_qos_profile=BEST_EFFORT)
        elif name:
            node.get_logger().info("nav2_msgs is not installed, so goals go by the topic alone")
        self._status = "lost"
        self._sent = 0  # goals, so far
        self._canceled_up_to = 0
        self._handles: dict[int, Any] = {}  # of the goals that are accepted and have not ended
        self._feedback_at: int | None = None  # in nanoseconds; None for a server that gives none

    @property
    def has_server(self) -> bool:
        return self._client is not None and self._client.server_is_ready()

    @property
    def is_busy(self) -> bool:
        return self._status in ("unanswered", "active")

    @property
    def status(self) -> str:
        """DDS can take 20 s to miss a server that has crashed, but its feedback ends at once."""
        silence = 0 if self._feedback_at is None else abs(self._clock.now().nanoseconds - self._feedback_at) / 1e9
        return "unanswered" if self._status == "active" and silence > SECONDS_OF_SILENCE else self._status

    def send(self, goal: PoseStamped) -> None:
        assert self._client is not None
        self._sent += 1
        self._status = "unanswered"
        answer = self._client.send_goal_async(NavigateToPose.Goal(pose=goal), partial(self._on_feedback, self._sent))
        answer.add_done_callback(partial(self._on_answer, self._sent))

    def cancel(self) -> None:
        """Every goal of ours that may still be active, and those that are yet to be accepted."""
        self._canceled_up_to = self._sent
        while self._handles:
            self._handles.popitem()[1].cancel_goal_async()

    def _on_answer(self, number: int, answer: Any) -> None:
        handle = answer.result()
        if number == self._sent:
            self._status = "active" if handle.accepted else "rejected"
            self._feedback_at = None if self._feedback_at is None else self._clock.now().nanoseconds
        if not handle.accepted:
            return
        handle.get_result_async().add_done_callback(partial(self._on_result, number))
        if number <= self._canceled_up_to:
            handle.cancel_goal_async()
        else:
            self._handles[number] = handle

    def _on_feedback(self, number: int, _: Any) -> None:
        if number == self._sent:
            self._feedback_at = self._clock.now().nanoseconds
        time.sleep(0.05)  # nav2 sends 100 a second, which would keep a tenth of a core busy

    def _on_result(self, number: int, result: Any) -> None:
        """The result's own fields differ between distributions."""
        self._handles.pop(number, None)
        if number == self._sent:
            self._status = ENDS.get(result.result().status, "lost")
            if self._status == "succeeded":
                self._on_arrival()
