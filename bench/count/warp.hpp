// A warp of an sm_62, as far as our kernels need one. It runs their machine code on the emulator's memory.
#pragma once

#include <array>
#include <cstring>
#include <functional>

#include "listing.hpp"

namespace count {

constexpr int kLanes = 32;
using Word = std::uint32_t;
using Mask = std::uint32_t;
using Words = std::array<Word, kLanes>;

template <class To, class From>
To cast_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// Counts accesses to global memory, in sectors of 32 bytes.
class Traffic {
 public:
  /// One instruction's accesses.
  void add(const std::uintptr_t* addresses, int count, bool reads, bool writes);

  std::uint64_t sectors = 0;
  std::uint64_t beyond_cache = 0;  ///< those that a direct-mapped L2 of the TX2's size reads or writes back

 private:
  static constexpr int kCacheBits = 14;
  std::vector<std::uintptr_t> cached_ = std::vector<std::uintptr_t>(1 << kCacheBits);  ///< 2 × sector + dirty
};

struct Warp {
  /// Where lanes wait for each other, or for their turn.
  struct Token {
    enum Kind { kDiverged, kSync, kBreak, kContinue, kReturn, kExit } kind;
    std::size_t next;
    Mask lanes;
  };

  const std::uint8_t* banks[3] = {};
  Traffic* traffic = nullptr;
  Word block = 0, first_thread = 0;

  std::size_t next = 0;
  Mask active = 0;
  Mask enabled = 0;  ///< the active lanes that the instruction's guard lets through
  Mask counted = 0;  ///< the lanes that last asked which lanes were with them
  std::vector<Token> tokens;
  std::array<Words, 256> registers{};
  std::array<Mask, 8> predicates{0, 0, 0, 0, 0, 0, 0, ~Mask{0}};
  Words carry{}, zero{}, sign{};
  std::array<std::array<std::uint8_t, 512>, kLanes> local{};

  /// As it is stored, without the operand's sign or inversion.
  Words raw(const Operand& operand) const;
  Words integers(const Operand& operand) const;
  Words floats(const Operand& operand) const;
  Mask test(const Operand& operand) const {
    return predicates[operand.index] ^ (operand.inverted ? ~Mask{0} : 0);
  }

  /// These change the enabled lanes.
  void merge(Words& target, const Words& values) const;
  void set(const Operand& target, const Words& values, int offset = 0);
  void set(const Operand& target, Mask values);
};

using Step = std::function<void(Warp&)>;

/// Each is empty if the instruction is not of its kind.
Step integer_step(const Instruction& in);
Step float_step(const Instruction& in);
Step memory_step(const Instruction& in);
Step control_step(const Instruction& in);

template <class Lane>
Words each_lane(Lane lane) {
  Words values;
  for (int i = 0; i < kLanes; ++i) values[i] = Word(lane(i));
  return values;
}

template <class Lane>
Mask lanes_where(Lane lane) {
  Mask mask = 0;
  for (int i = 0; i < kLanes; ++i) mask |= Mask{bool(lane(i))} << i;
  return mask;
}

/// Bits for less, equal, greater and unordered: the outcomes for which the instruction's comparison holds.
int comparison_of(const Instruction& in);
/// The step of xSETP, xSET or xCMP, from compare(warp, a, b), which gives the lanes where the comparison
/// holds.
Step comparing_step(const Instruction& in,
                    const std::function<Mask(Warp&, const Operand&, const Operand&)>& compare);

}  // namespace count
