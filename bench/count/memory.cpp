// Loads, stores and atomics.
#include <algorithm>

#include "warp.hpp"

namespace count {
namespace {

struct Access {
  explicit Access(const Instruction& in)
      : instruction(in),
        bytes(in.has("128")                    ? 16
              : in.has("64") || in.has("U64")  ? 8
              : in.has("U16") || in.has("S16") ? 2
              : in.has("U8") || in.has("S8")   ? 1
                                               : 4),
        is_global(in.has("E")),
        is_signed(in.has("S8") || in.has("S16")) {}

  int words() const { return (bytes + 3) / 4; }

  void check_alignment(std::uintptr_t address) const {
    if (address % bytes != 0) throw Fault(instruction, "has a misaligned address");
  }

  /// Calls visit(lane, memory) for each enabled lane.
  template <class Visit>
  void for_lanes(Warp& w, const Operand& at, bool reads, bool writes, Visit visit) const {
    std::uintptr_t addresses[kLanes];
    int count = 0;
    for (Mask left = w.enabled; left != 0; left &= left - 1) {
      const int lane = __builtin_ctz(left);
      const Word low = w.registers[at.index][lane];
      const std::uintptr_t address =
          is_global ? (std::uintptr_t{w.registers[at.index + 1][lane]} << 32 | low) + std::int32_t(at.value)
                    : reinterpret_cast<std::uintptr_t>(&w.local[lane].at(low + at.value));
      check_alignment(is_global ? address : low + at.value);
      visit(lane, cast_bits<void*>(addresses[count++] = address));
    }
    if (is_global) w.traffic->add(addresses, count, reads, writes);
  }

  std::array<Word, 4> registers(const Warp& w, int first, int lane) const {
    std::array<Word, 4> values{};
    for (int k = 0; k < words() && first != 255; ++k) values[k] = w.registers[first + k][lane];
    return values;
  }

  void load(Warp& w, const Operand& target, int lane, const void* memory) const {
    Word values[4] = {};
    std::memcpy(values, memory, bytes);
    if (is_signed) values[0] = Word(std::int32_t(values[0] << (32 - 8 * bytes)) >> (32 - 8 * bytes));
    for (int k = 0; k < words() && target.index != 255; ++k) w.registers[target.index + k][lane] = values[k];
  }

  const Instruction& instruction;
  int bytes;
  bool is_global, is_signed;
};

Step atomic(const Instruction& in) {
  const std::size_t first = in.name == "ATOM" ? 1 : 0;
  if (!in.has("ADD") && !in.has("MAX") && !in.has("CAS")) return {};
  return
      [&o = in.operands, first, access = Access(in), adds = in.has("ADD"), swaps = in.has("CAS")](Warp& w) {
        access.for_lanes(w, o[first], true, true, [&](int lane, void* memory) {
          const auto operand = [&](const Operand& which) {
            const std::array<Word, 4> words = access.registers(w, which.index, lane);
            return std::uint64_t{words[1]} << 32 | words[0];
          };
          std::uint64_t old = 0;
          std::memcpy(&old, memory, access.bytes);
          const std::uint64_t value = operand(o.back());
          const std::uint64_t result = adds                   ? old + value
                                       : !swaps               ? std::max(old, value)
                                       : old == operand(o[2]) ? value
                                                              : old;
          std::memcpy(memory, &result, access.bytes);
          if (first == 1) access.load(w, o[0], lane, &old);
        });
      };
}

}  // namespace

void Traffic::add(const std::uintptr_t* addresses, int count, bool reads, bool writes) {
  std::uintptr_t seen[kLanes];
  int distinct = 0;
  for (int i = 0; i < count; ++i) {
    const std::uintptr_t sector = addresses[i] / 32;
    if ((distinct > 0 && seen[distinct - 1] == sector) ||
        std::find(seen, seen + distinct, sector) != seen + distinct)
      continue;
    seen[distinct++] = sector;
    std::uintptr_t& slot = cached_[sector * 0x9E3779B97F4A7C15U >> (64 - kCacheBits)];
    const bool hits = slot / 2 == sector;
    const bool was_dirty = hits && slot % 2 == 1;
    beyond_cache += int{reads && !hits} + int{writes && !was_dirty};
    slot = 2 * sector + int{writes || was_dirty};
  }
  sectors += distinct;
}

Step memory_step(const Instruction& in) {
  const auto& o = in.operands;
  const Access access(in);
  if (in.name == "LDC")
    return [&, access](Warp& w) {
      access.check_alignment(o[1].value);
      for (Mask left = w.enabled; left != 0; left &= left - 1)
        access.load(w, o[0], __builtin_ctz(left), w.banks[o[1].index] + o[1].value);
    };
  if (in.name == "LDG" || in.name == "LDL")
    return [&, access](Warp& w) {
      access.for_lanes(w, o[1], true, false,
                       [&](int lane, void* memory) { access.load(w, o[0], lane, memory); });
    };
  if (in.name == "STG" || in.name == "STL")
    return [&, access](Warp& w) {
      access.for_lanes(w, o[0], false, true, [&](int lane, void* memory) {
        std::memcpy(memory, access.registers(w, o[1].index, lane).data(), access.bytes);
      });
    };
  return in.name == "ATOM" || in.name == "RED" ? atomic(in) : Step();
}

}  // namespace count
