"""The ROS 2 node, which docs/ros.md describes. It uses only what rclpy has from Humble to Kilted."""
