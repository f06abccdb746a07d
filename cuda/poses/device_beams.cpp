#include "cuda/poses/device_beams.hpp"

#include <cmath>
#include <numeric>

namespace fsmi::detail::cuda {
namespace {

/// Halves the beams along the axis where they differ the most, down to warps. Beams in one plane stay as they
/// are.
void group_by_direction(const std::vector<Vector3>& directions, std::uint32_t* first, std::uint32_t* end) {
  if (end - first <= kWarp) return;
  const auto along = [&](double Vector3::*axis) {
    return [&directions, axis](std::uint32_t a, std::uint32_t b) {
      return directions[a].*axis < directions[b].*axis;
    };
  };
  const auto spread = [&](double Vector3::*axis) {
    const auto [low, high] = std::minmax_element(first, end, along(axis));
    return directions[*high].*axis - directions[*low].*axis;
  };
  if (spread(&Vector3::z) == 0) return;
  const auto widest = std::max({&Vector3::x, &Vector3::y, &Vector3::z},
                               [&](auto a, auto b) { return spread(a) < spread(b); });
  std::uint32_t* middle = first + divide_up<std::ptrdiff_t>(end - first, 2 * kWarp) * kWarp;
  std::nth_element(first, middle, end, along(widest));
  group_by_direction(directions, first, middle);
  group_by_direction(directions, middle, end);
}

QuickDirection to_quick(const Vector3& direction, double range) {
  const auto fixed = [](double part) { return int(std::min(std::floor(part * 0x1p31 + 0.5), 0x1p31 - 1)); };
  return {{fixed(direction.x), fixed(direction.y), fixed(direction.z)}, float(range)};
}

}  // namespace

void DeviceBeams::upload_directions(const Scan& scan) {
  const std::vector<FixedDirection>& wanted = scan.fixed_directions;
  const auto are_same = [](const FixedDirection& a, const FixedDirection& b) {
    return std::equal(a.along, a.along + 3, b.along) && a.range == b.range && a.axis_cells == b.axis_cells;
  };
  if (std::equal(wanted.begin(), wanted.end(), uploaded_.begin(), uploaded_.end(), are_same)) return;
  uploaded_.clear();
  std::vector<std::uint32_t> order(wanted.size());
  std::iota(order.begin(), order.end(), 0);
  group_by_direction(scan.directions, order.data(), order.data() + order.size());
  std::vector<FixedDirection> fixed;
  std::vector<QuickDirection> quick;
  for (const std::uint32_t beam : order) {
    fixed.push_back(wanted[beam]);
    quick.push_back(to_quick(scan.directions[beam], scan.cell_ranges[beam]));
  }
  directions_.assign_copy(fixed, session_.stream());
  quick_directions_.assign_copy(quick, session_.stream());
  uploaded_ = wanted;
}

PlacePoses DeviceBeams::placing(const ScanJob& job, const FrameArrays& out) const {
  const Pose origin = map_.dimensions() == 2 ? map_.grid().info().origin : Pose();
  const double side = map_.resolution();
  const Vector3& offset = job.scan.offset;
  constexpr double kFarthest = 1 << 27;
  require(std::hypot(origin.x, origin.y) < kFarthest &&
              std::hypot(offset.x, offset.y, offset.z) / side < kFarthest && side > 1e-6,
          "poses on the device need a map and a mount within ", kFarthest, " m and cells of the origin");
  const auto q32 = [](double value) { return std::llround(value * 0x1p32); };
  const auto q62 = [](double value) { return std::llround(value * 0x1p62); };
  const int scale = std::max(0, std::ilogb(1 / side) + 1);
  return {job.poses,
          map_.dimensions(),
          {q32(origin.x), q32(origin.y)},
          {q62(std::cos(origin.yaw)), q62(std::sin(origin.yaw))},
          std::uint64_t(q62(std::remainder(origin.yaw, 2 * kPi) / (2 * kPi))) * 4,
          q62(std::ldexp(1 / side, -scale)),
          scale,
          {q32(offset.x / side), q32(offset.y / side), map_.dimensions() == 2 ? 0 : q32(offset.z / side)},
          out};
}

Beams DeviceBeams::upload(const ScanJob& job) {
  static_assert(sizeof(Frame) == 12 * sizeof(std::uint64_t));
  upload_directions(job.scan);
  const FrameArrays out{frames_.reserve(job.count), quick_frames_.reserve(job.count), map_.bounds()};
  if (job.frames == nullptr) {
    session_.run_all(placing(job, out), job.count, {40});
  } else {
    const Frame* frames = host_frames_.assign(job.frames, job.count, session_.stream());
    session_.run_all(ConvertFrames{reinterpret_cast<const std::uint64_t*>(frames), out}, job.count, {4});
  }
  return {out.fixed, directions_.data(), int(job.scan.beams()), job.scan.rays};
}

}  // namespace fsmi::detail::cuda
