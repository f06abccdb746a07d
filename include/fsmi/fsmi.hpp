// The whole API, apart from the opt-in headers <fsmi/device.hpp>, <fsmi/octomap.hpp> and <fsmi/ros.hpp>.
#pragma once

#include "fsmi/baselines.hpp"
#include "fsmi/beam.hpp"
#include "fsmi/cancel.hpp"
#include "fsmi/engine.hpp"
#include "fsmi/error.hpp"
#include "fsmi/explorer.hpp"
#include "fsmi/io.hpp"
#include "fsmi/picture.hpp"
#include "fsmi/runs.hpp"
#include "fsmi/self_test.hpp"
