<!-- Explores with a robot whose mapper and navigator are started elsewhere, before or after this. -->
<launch>
  <arg name="namespace" default="" doc="The robot's namespace"/>
  <arg name="params_file" default="$(find fsmi)/config/explore_ros1.yaml" doc="Its settings override those given here"/>
  <arg name="map_topic" default="map" doc="The mapper's grid; /map for one that several robots share"/>
  <arg name="base_frame" default="base_link" doc="The robot's frame"/>
  <arg name="paused" default="false" doc="Wait for false on the topic pause"/>
  <arg name="rviz" default="false" doc="Open RViz too"/>

  <group ns="$(eval namespace or '/')">
    <remap from="map" to="$(arg map_topic)"/>
    <node pkg="fsmi" type="fsmi_ros1_node" name="fsmi" output="screen" clear_params="true">
      <param name="base_frame" type="str" value="$(arg base_frame)"/>
      <param name="paused" type="bool" value="$(arg paused)"/>
      <rosparam file="$(arg params_file)"/>
    </node>
    <node if="$(arg rviz)" pkg="rviz" type="rviz" name="rviz" args="-d $(find fsmi)/config/explore_ros1.rviz"/>
  </group>
</launch>
