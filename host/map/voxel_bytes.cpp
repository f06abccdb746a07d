#include "map/voxel_bytes.hpp"

#include "map/boxes.hpp"
#include "map/huge_pages.hpp"

namespace fsmi::detail {

inline int VoxelBytes::code_of(Entry occupancy) {
  Recent& recent = recent_[occupancy * 2654435761U >> 22];
  if (recent.occupancy == occupancy) return recent.code;
  const auto value = bit_cast<float>(occupancy);
  const int code =
      int(std::find(palette_.begin(), palette_.begin() + palette_size_, value) - palette_.begin());
  if (code == kMostOccupancies) return -1;
  palette_size_ = std::max(palette_size_, code + 1);
  palette_[code] = value;
  recent = {occupancy, code};
  return code;
}

inline bool VoxelBytes::match_few(const Entry* __restrict children, std::uint8_t* __restrict codes) const {
  const auto bits = [&](int code) {
    return code < palette_size_ ? bit_cast<Entry>(palette_[code]) : kNodeBit;
  };
  const Entry few[] = {bits(0), bits(1), bits(2)};
  int all = -1;
  for (int slot = 0; slot < kNodeEntries; ++slot) {
    const auto is = [child = children[slot] & ~kOctantBit, &few](int code) {
      return -int{child == few[code]};
    };
    all &= is(0) | is(1) | is(2);
    codes[slot] = std::uint8_t(-is(1) - 2 * is(2));
  }
  return all != 0;
}

bool VoxelBytes::read(const TreeView& tree, const Box& bounds, const Box& changed) {
  Box part = intersection(changed, bounds);
  const bool is_new = box_.size() != bounds.size();
  if (is_new) {
    *this = {};
    bytes_.reserve(bounds.size() + 4);
    prefer_huge_pages(bytes_.data(), bytes_.capacity());
    bytes_.resize(bounds.size() + 4, std::uint8_t(code_of(bit_cast<Entry>(tree.outside))));
    box_ = part = bounds;
  }
  // A block at a time, whose children are voxels.
  const CellIndex origin{tree.origin[0], tree.origin[1], tree.origin[2]};
  const Box blocks{part.x & -4,
                   part.y & -4,
                   part.width + (part.x & 3),
                   part.height + (part.y & 3),
                   part.z & -4,
                   part.depth + (part.z & 3)};
  int failed = 0;
  for_each_tile(blocks, 4, [&](const Box& block) {
    const Entry entry =
        tree.blocks[tree.block_of(block.x - origin.x, block.y - origin.y, block.z - origin.z)];
    if (is_new && entry == bit_cast<Entry>(tree.outside)) return;
    std::uint8_t codes[kNodeEntries];
    if (entry < kNodeBit) {
      const int code = code_of(entry);
      failed |= code;
      std::fill_n(codes, kNodeEntries, code);
    } else {
      const Entry* children = tree.nodes + std::size_t{entry - kNodeBit} * kNodeEntries;
      for (int slot = match_few(children, codes) ? kNodeEntries : 0; slot < kNodeEntries; ++slot) {
        const int code = code_of(children[slot] & ~kOctantBit);
        failed |= code;
        codes[slot] = std::uint8_t(code);
      }
    }
    const Box inside = intersection(block, part);
    const std::size_t row = bounds.width;
    const std::size_t slice = row * bounds.height;
    std::uint8_t* out = &bytes_[1 + offset_in(bounds, inside.x, inside.y, inside.z)];
    const std::uint8_t* in = codes + child_slot(inside.x, inside.y, inside.z, 0);
    const auto copy = [&](std::size_t width, std::size_t height, std::size_t depth) {
      for (std::size_t z = 0; z < depth; ++z)
        for (std::size_t y = 0; y < height; ++y)
          std::memcpy(out + z * slice + y * row, in + 16 * z + 4 * y, width);
    };
    inside.size() == kNodeEntries ? copy(4, 4, 4) : copy(inside.width, inside.height, inside.depth);
  });
  if (failed < 0) *this = {};
  return failed >= 0;
}

}  // namespace fsmi::detail
