"""The command `fsmi_ros2_node`."""

import signal
import sys
import threading
import time

import fsmi


def main() -> None:
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        from ._ros2.explorer import ExplorerNode
    except ImportError as error:
        sys.exit(f"fsmi_ros2_node needs ROS 2 ({error}); source its setup.bash first")
    # rclpy's own handlers close the connections at once, so that no goal could be canceled.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    ending = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as nohup would have it
            signal.signal(number, lambda *_: ending.set())
    node = rclpy.create_node("fsmi")
    try:
        explorer = ExplorerNode(node)
    except fsmi.Error as error:
        node.get_logger().fatal(f"bad parameter: {error}")
        sys.exit(2)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not ending.is_set():
            executor.spin_once(timeout_sec=0.25)
            if explorer.is_step_due:
                explorer.step()
    finally:
        explorer.stop()
        began = time.monotonic()
        while time.monotonic() < began + (1 if explorer.action.is_busy else 0.1):
            executor.spin_once(timeout_sec=0.05)
        explorer.heatmap.close()
        rclpy.shutdown()
