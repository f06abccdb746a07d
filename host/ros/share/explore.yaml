# The explorer node's parameters, all at their defaults. Those that are commented out have no plain default.
# Copy this file, change what you need, and give it to the launch file as params_file:=PATH.
/**:
  ros__parameters:
    # The robot, in metres.
    radius: 0.2
    # base_frame: base_link
    # It stops if its transform to the map has not been renewed for so many seconds.
    transform_timeout: 3.0

    # The sensor, in metres and radians. A camera needs its field of view here; a lidar works as it is.
    beams: 360
    fov: 6.283185307179586
    range: 10.0
    # mount: [0.1, 0.0, 0.3, 0.0, 0.0, 0.0]  # x, y, z, roll, pitch and yaw on the robot
    # slam_toolbox and gmapping drop the beams that hit nothing. For them, set your true range and `ignored`.
    no_return: clears

    # Where to explore, as x and y of a box's two corners or of a polygon's three or more.
    # region: [-5.0, -5.0, 10.0, 8.0]
    # It is done when no view has this part of the worth of one in wholly unknown space.
    done_below: 0.03
    return_to_start: false

    # The navigator's action. With "", goals go by the topic alone.
    # action_name: navigate_to_pose
    # A goal that the robot gets no nearer to for so many seconds is dropped, and tried again at the end.
    patience: 30.0
    # How many metres a goal may lie in the unknown. Set 0 if the navigator's planner refuses unknown cells.
    beyond_frontier: 1.5
    # min_goal_distance: 1.0
    # turn_cost: 1.0
    # No goal is within so many metres of another robot's.
    avoid_radius: 1.5
    # Seconds between plans.
    period: 1.0

    # What RViz shows. None of it costs anything without a subscriber.
    goal_count: 5
    viewpoints: 5
    spacing: 0.5

    # For Cartographer, whose cells are never quite free or occupied.
    # thresholds: [0.25, 0.65]
