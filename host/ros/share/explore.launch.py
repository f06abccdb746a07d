"""Explores with a robot whose mapper and navigator are started elsewhere, before or after this."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare("fsmi"), "config"])
    arguments = [
        ("namespace", "", "The robot's namespace, which also holds its tf topics, as in nav2"),
        ("params_file", PathJoinSubstitution([config, "explore.yaml"]), "Its settings override those given here"),
        ("map_topic", "map", "The mapper's grid; /map for one that several robots share"),
        ("base_frame", "base_link", "The robot's frame"),
        ("use_sim_time", "false", "Use a simulator's clock"),
        ("paused", "false", "Wait for false on the topic `pause`"),
        ("rviz", "false", "Open RViz too"),
    ]
    kinds = {"base_frame": str, "use_sim_time": bool, "paused": bool}
    given = {name: ParameterValue(LaunchConfiguration(name), value_type=kind) for name, kind in kinds.items()}
    shared = {
        "namespace": LaunchConfiguration("namespace"),
        "remappings": [("/tf", "tf"), ("/tf_static", "tf_static"), ("map", LaunchConfiguration("map_topic"))],
    }
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments),
            Node(
                package="fsmi",
                executable="fsmi_ros2_node",
                output="screen",
                parameters=[given, LaunchConfiguration("params_file")],
                **shared,
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", PathJoinSubstitution([config, "explore.rviz"])],
                parameters=[{"use_sim_time": given["use_sim_time"]}],
                condition=IfCondition(LaunchConfiguration("rviz")),
                **shared,
            ),
        ]
    )
