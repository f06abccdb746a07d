#include "listing.hpp"

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>

namespace count {
namespace {

bool take(std::string& word, const std::string& part) {
  const std::size_t at = word.find(part);
  if (at != std::string::npos) word.erase(at, part.size());
  return at != std::string::npos;
}

std::uint32_t number(const std::string& word) {
  if (word.find("0x") != std::string::npos) return std::uint32_t(std::stoll(word, nullptr, 16));
  const float real = std::strtof(word == "+QNAN" ? "nan" : word.c_str(), nullptr);
  std::uint32_t bits = 0;
  std::memcpy(&bits, &real, sizeof bits);
  return bits;
}

Operand parse_operand(std::string word) {
  Operand operand;
  operand.absolute = take(word, "|") && take(word, "|");
  operand.inverted = take(word, "~") || take(word, "!");
  operand.sets_flags = take(word, ".CC");
  operand.shift = take(word, ".H1") || take(word, ".B2") ? 16
                  : take(word, ".B1")                    ? 8
                  : take(word, ".B3")                    ? 24
                                                         : 0;
  if (word[0] == '-' && (word[1] == 'R' || word[1] == 'c')) operand.negated = take(word, "-");
  if (word[0] == 'c') {
    operand.kind = Operand::kConstant;
    operand.index = int(number(word.substr(2)));
    operand.value = number(word.substr(word.rfind('[') + 1));
  } else if (word[0] == 'P') {
    operand.kind = Operand::kPredicate;
    operand.index = word[1] == 'T' ? 7 : word[1] - '0';
  } else if (word[0] == 'R' || (word[0] == '[' && take(word, "["))) {
    operand.index = word[1] == 'Z' ? 255 : std::stoi(word.substr(1));
    if (word.find('+') != std::string::npos) operand.value = number(word.substr(word.find('+') + 1));
  } else if (word[0] == 'S' || word[0] == 'C') {
    const std::vector<std::string> names{"SR_TID.X", "SR_CTAID.X", "SR_LANEID", "SR_LTMASK",
                                         "CC.EQ",    "CC.NEU",     "CC"};
    operand.kind = Operand::kSpecial;
    operand.index = int(std::find(names.begin(), names.end(), word) - names.begin());
    if (operand.index == int(names.size())) throw std::runtime_error("unknown operand " + word);
  } else {
    operand.kind = Operand::kNumber;
    operand.value = number(word);
  }
  return operand;
}

}  // namespace

Instruction parse_instruction(const std::string& line) {
  std::istringstream words(line);
  std::string word;
  Instruction instruction;
  instruction.text = line;
  instruction.guard = parse_operand("PT");
  words >> word;
  if (take(word, "@")) {
    instruction.guard = parse_operand(word);
    words >> word;
  }
  std::istringstream parts(word);
  std::getline(parts, instruction.name, '.');
  while (std::getline(parts, word, '.')) instruction.modifiers.push_back(word);
  while (words >> word) instruction.operands.push_back(parse_operand(word));
  for (Operand& operand : instruction.operands)  // these are listed as 20 bits, without their sign
    if (instruction.name == "IADD3" && operand.kind == Operand::kNumber && operand.value >> 19 == 1)
      operand.value |= ~0U << 20;
  return instruction;
}

bool Instruction::has(const char* modifier) const {
  return std::find(modifiers.begin(), modifiers.end(), modifier) != modifiers.end();
}

std::map<std::uintptr_t, Kernel> read_listing(const std::string& path) {
  std::map<std::uintptr_t, Kernel> kernels;
  std::ifstream file(path);
  Kernel* kernel = nullptr;
  for (std::string line; std::getline(file, line);) {
    if (take(line, "kernel ")) {
      kernel = &kernels[std::stoull(line, nullptr, 16)];
      kernel->name = line.substr(line.find(' ') + 1);
    } else if (kernel == nullptr) {
      break;
    } else if (take(line, "constants")) {
      for (std::size_t at = 1; at + 1 < line.size(); at += 2)
        kernel->constants.push_back(std::uint8_t(std::stoi(line.substr(at, 2), nullptr, 16)));
    } else if (line.rfind("DEPBAR", 0) == 0) {
      kernel->code.push_back(parse_instruction("NOP"));
    } else {
      kernel->code.push_back(parse_instruction(line));
    }
  }
  if (kernels.empty()) throw std::runtime_error(path + " lists no kernels");
  return kernels;
}

}  // namespace count
