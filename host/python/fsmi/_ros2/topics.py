"""Ways to subscribe."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # up to Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

# A depth of one drops the messages that go stale while we are busy.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
VOLATILE = QoSProfile(depth=1)
BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Only a latched subscription gets what was sent before we started, and it hears no volatile publisher.
LATCHED_OR_NOT = (LATCHED, VOLATILE)
# The executor never touches such a publisher, so another thread may destroy it.
NO_PUBLISHER_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)


def optional(module: str, name: str) -> Any:
    """A message or an action, or None if its package is not installed."""
    try:
        return getattr(importlib.import_module(module), name)
    except ImportError:
        return None


def listen(
    node: Any, kind: Any, topic: str, callback: Callable[[Any], None], *profiles: QoSProfile, group: Any = None
) -> list[Any]:
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)  # about a profile that does not match
    return [
        node.create_subscription(kind, topic, callback, profile, callback_group=group, event_callbacks=quiet)
        for profile in (profiles if kind else ())
    ]


class NeverSpun(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """Messages that wait until they are taken.

    rclpy's executor takes one message of a topic in each round, at a high cost. A pose from it would be late after
    any long step.
    """

    def __init__(self, node: Any, kind: Any, topic: str, *profiles: QoSProfile) -> None:
        self._node = node
        self._subscriptions = listen(node, kind, topic, lambda _: None, *profiles, group=NeverSpun())

    def take(self) -> list[Any]:
        messages = []
        for subscription in self._subscriptions:
            with subscription.handle:
                for _ in range(subscription.qos_profile.depth):
                    taken = subscription.handle.take_message(subscription.msg_type, False)
                    if taken is None:
                        break
                    messages.append(taken[0])
        return messages

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
