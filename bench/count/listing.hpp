// The kernels' sm_62 machine code, as tools/count_kernels.py lists it.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace count {

struct Operand {
  enum Kind { kRegister, kPredicate, kConstant, kNumber, kSpecial } kind = kRegister;
  enum Special { kThread, kBlock, kLane, kLanesBefore, kEqual };
  int index = 255;          ///< RZ is 255, and PT is 7
  std::uint32_t value = 0;  ///< a number, or an offset in bytes
  bool negated = false, inverted = false, absolute = false, sets_flags = false;
  int shift = 0;  ///< of the half or the byte that is meant
};

struct Instruction {
  std::string text;
  Operand guard;
  std::string name;
  std::vector<std::string> modifiers;
  std::vector<Operand> operands;
  mutable std::uint64_t issued = 0, lanes = 0;

  bool has(const char* modifier) const;
};

Instruction parse_instruction(const std::string& line);

/// What a real GPU would stop at, or give rubbish for.
struct Fault : std::runtime_error {
  Fault(const Instruction& in, const std::string& what) : std::runtime_error(in.text + " " + what) {}
};

struct Kernel {
  std::string name;
  std::vector<std::uint8_t> constants;  ///< bank 2
  std::vector<Instruction> code;
};

/// By the address of the same kernel in this program.
std::map<std::uintptr_t, Kernel> read_listing(const std::string& path);

}  // namespace count
