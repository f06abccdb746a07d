#pragma once

#include <string_view>

#include "fsmi/io.hpp"

namespace fsmi::detail {

struct PoseFileOptions {
  NoteCallback note = {};
  std::vector<std::string> columns = {};
};

PoseTable parse_poses(std::string_view bytes, const PoseFileOptions& options);
PathTable parse_paths(std::string_view bytes, const PoseFileOptions& options);

}  // namespace fsmi::detail
