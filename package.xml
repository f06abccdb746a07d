<?xml version="1.0"?>
<package format="3">
  <name>fsmi</name>
  <version>0.1.0</version>
  <description>Shannon mutual information of range scans on occupancy maps, on CPUs and GPUs</description>
  <maintainer email="maintainers@fsmi.example">The fsmi authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend>git</buildtool_depend>
  <depend>libpng-dev</depend>
  <depend>yaml-cpp</depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
