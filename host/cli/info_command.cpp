#include <sstream>

#include "commands.hpp"
#include "terminal.hpp"

namespace fsmi::cli {
namespace {

void describe_system(std::ostream& out) {
  const SystemInfo system = system_info();
  out << "fsmi " << version() << "\nback ends\n  reference  double precision\n";
  out << "  cpu        " << system.simd << ", " << system.threads << " threads\n";
  if (system.devices.empty()) out << "  cuda       unavailable: " << system.cuda_problem << '\n';
  for (const Device& device : system.devices)
    out << "  cuda       device " << device.index << ": " << device.name << ", sm_"
        << device.compute_capability << ", " << (device.memory_bytes >> 20) << " MiB"
        << (device.integrated ? ", integrated" : "") << (device.problem.empty() ? "" : ", unavailable: ")
        << device.problem << '\n';
}

void describe_map(std::ostream& out, const Map& map) {
  const Box box = map.bounds();
  const double side = map.resolution();
  const bool flat = map.dimensions() == 2;
  out << "  kind        " << (flat ? "2D grid" : "3D octree") << "\n  size        " << box.width << " x "
      << box.height;
  if (!flat) out << " x " << box.depth;
  out << " cells, " << box.width * side << " x " << box.height * side;
  if (!flat) out << " x " << box.depth * side;
  out << " m\n  resolution  " << side << " m\n  origin      "
      << describe(map, flat ? map.grid().info().origin : Pose{box.x * side, box.y * side, box.z * side})
      << '\n';
  const CellCounts counts = count_cells(map);
  out << "  free        " << counts.free << "\n  occupied    " << counts.occupied << "\n  unknown     "
      << counts.unknown << "\n  other       " << counts.other << '\n';
}

}  // namespace

void run_info(const Arguments& arguments) {
  std::ostringstream out;
  describe_system(out);
  if (!arguments.map_file.empty()) {
    LoadOptions options = arguments.load;
    options.note = note;
    out << "map " << arguments.map_file << '\n';
    describe_map(out, load_map(arguments.map_file, options));
  }
  print(out.str());
}

}  // namespace fsmi::cli
