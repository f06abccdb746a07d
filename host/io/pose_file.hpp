#pragma once

#include <string_view>

#include "fsmi/io.hpp"

namespace fsmi::detail {

PoseTable parse_poses(std::string_view bytes, const NoteCallback& note);
PathTable parse_paths(std::string_view bytes, const NoteCallback& note);

}  // namespace fsmi::detail
