<?xml version="1.0"?>
<package format="3">
  <name>fsmi</name>
  <version>0.2.0</version>
  <description>Shannon mutual information of range scans on occupancy maps, on CPUs and GPUs</description>
  <maintainer email="maintainers@fsmi.example">The fsmi authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend>git</buildtool_depend>
  <build_depend>cli11</build_depend>
  <depend>libjpeg</depend>
  <depend>libpng-dev</depend>
  <depend>yaml-cpp</depend>

  <!-- These keys are in our rosdep.yaml. A key that rosdep does not know would stop it for a whole workspace. -->
  <depend condition="$FSMI_ROSDEP == 1">libhwy-dev</depend>
  <build_depend condition="$FSMI_ROSDEP == 1">libstb-dev</build_depend>
  <exec_depend condition="$FSMI_ROSDEP == 1">fonts-dejavu-core</exec_depend>
  <build_depend condition="$FSMI_ROSDEP == 1 and $ROS_VERSION == 2">python3-nanobind-pip</build_depend>

  <!-- For the explorer nodes. -->
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>std_msgs</depend>
  <depend>visualization_msgs</depend>
  <build_depend condition="$ROS_VERSION == 1">pkg-config</build_depend>
  <depend condition="$ROS_VERSION == 1">actionlib</depend>
  <depend condition="$ROS_VERSION == 1">move_base_msgs</depend>
  <depend condition="$ROS_VERSION == 1">roscpp</depend>
  <depend condition="$ROS_VERSION == 1">tf2_ros</depend>
  <build_depend condition="$ROS_VERSION == 2">python3-dev</build_depend>
  <exec_depend condition="$ROS_VERSION == 2">python3-numpy</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rcl_interfaces</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rclpy</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">action_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">launch</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">launch_ros</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">nav2_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">octomap_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">sensor_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">tf2_msgs</exec_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
