// Operands, predicates, and where lanes go next.
#include "warp.hpp"

#include <algorithm>

namespace count {
namespace {

using Token = Warp::Token;

Mask combined(const std::string& how, Mask a, Mask b) {
  return how[0] == 'A' ? a & b : how[0] == 'O' ? a | b : a ^ b;
}

/// The enabled lanes for which a branch's condition code holds, if it has one.
Mask taking(const Warp& w, const Instruction& in) {
  if (in.operands.empty() || in.operands[0].kind != Operand::kSpecial) return w.enabled;
  const Mask equal = lanes_where([&](int i) { return w.zero[i] != 0; });
  return w.enabled & (in.operands[0].index == Operand::kEqual ? equal : ~equal);
}

/// Lanes go to wait at the nearest token of a kind.
Step leaving(const Instruction& in, Token::Kind kind) {
  return [&in, kind](Warp& w) {
    const Mask lanes = taking(w, in);
    for (auto token = w.tokens.rbegin(); token != w.tokens.rend() && token->kind != kind; ++token)
      token->lanes &= ~lanes;
    w.active &= ~lanes;
  };
}

Step branching(const Instruction& in) {
  return [&in](Warp& w) {
    const Mask lanes = taking(w, in);
    if (lanes == 0) return;
    if (lanes != w.active) w.tokens.push_back({Token::kDiverged, w.next, w.active & ~lanes});
    w.next = in.operands.back().value;
    w.active = lanes;
  };
}

Step shuffling(const Instruction& in) {
  const bool down = in.has("DOWN");
  if (!down && !in.has("IDX")) return {};
  return [&in, &o = in.operands, down](Warp& w) {
    const Words values = w.raw(o[2]);
    const Words by = w.raw(o[3]);
    const Words sources = each_lane([&](Word i) {
      return !down ? by[i] % kLanes : i + by[i] < kLanes ? i + by[i] : i;
    });
    // Our own shuffles name all lanes. The compiler's, to merge atomics, follow a count of those present.
    const Mask reading_the_absent = lanes_where([&](int i) { return (w.enabled >> sources[i] & 1) == 0; });
    if (w.enabled != ~Mask{0} && (w.enabled != w.counted || (reading_the_absent & w.enabled) != 0))
      throw Fault(in, "runs on a part of a warp");
    w.set(o[1], each_lane([&](Word i) { return values[sources[i]]; }));
  };
}

Step voting(const Instruction& in) {
  const Operand& question = in.operands.back();
  const bool only_counts = question.index == 7 && !question.inverted;
  return [&in, &o = in.operands, only_counts, all = in.has("ALL")](Warp& w) {
    if (only_counts) w.counted = w.enabled;
    if (!only_counts && w.enabled != ~Mask{0}) throw Fault(in, "runs on a part of a warp");
    const Mask votes = w.test(o.back()) & w.enabled;
    if (o.size() == 3) w.set(o[0], each_lane([&](int /*lane*/) { return votes; }));
    w.set(o.end()[-2], (all ? votes == w.enabled : votes != 0) ? ~Mask{0} : 0);
  };
}

}  // namespace

Words Warp::raw(const Operand& operand) const {
  if (operand.kind == Operand::kRegister) return registers[operand.index];
  if (operand.kind == Operand::kSpecial)
    return each_lane([&](Word i) {
      return std::array{first_thread + i, block, i, (1U << i) - 1}.at(operand.index);
    });
  Word value = operand.value;
  if (operand.kind == Operand::kConstant)
    std::memcpy(&value, banks[operand.index] + operand.value, sizeof value);
  return each_lane([&](int /*lane*/) { return value; });
}

Words Warp::integers(const Operand& operand) const {
  Words x = raw(operand);
  if (operand.absolute) x = each_lane([&](int i) { return std::int32_t(x[i]) < 0 ? -x[i] : x[i]; });
  if (operand.negated || operand.inverted)
    x = each_lane([&](int i) { return ~x[i] + Word{operand.negated}; });
  return x;
}

Words Warp::floats(const Operand& operand) const {
  const Words x = raw(operand);
  return each_lane(
      [&](int i) { return (x[i] & ~(Word{operand.absolute} << 31)) ^ Word { operand.negated } << 31; });
}

void Warp::merge(Words& target, const Words& values) const {
  target = each_lane([&](int i) { return (enabled >> i & 1) != 0 ? values[i] : target[i]; });
}

void Warp::set(const Operand& target, const Words& values, int offset) {
  if (target.index != 255) merge(registers[target.index + offset], values);
  if (!target.sets_flags) return;
  merge(zero, each_lane([&](int i) { return values[i] == 0; }));
  merge(sign, each_lane([&](int i) { return values[i] >> 31; }));
}

void Warp::set(const Operand& target, Mask values) {
  if (target.index != 7)
    predicates[target.index] = (predicates[target.index] & ~enabled) | (values & enabled);
}

int comparison_of(const Instruction& in) {
  const std::vector<std::string> names{"F",   "LT",  "EQ",  "LE",  "GT",  "NE",  "GE", "NUM",
                                       "NAN", "LTU", "EQU", "LEU", "GTU", "NEU", "GEU"};
  return int(std::find_first_of(names.begin(), names.end(), in.modifiers.begin(), in.modifiers.end()) -
             names.begin());
}

Step comparing_step(const Instruction& in,
                    const std::function<Mask(Warp&, const Operand&, const Operand&)>& compare) {
  const std::string kind = in.name.substr(1);
  const auto& o = in.operands;
  const std::string& how = in.modifiers.back();
  if (kind == "SETP")
    return [&, compare](Warp& w) {
      const Mask holds = compare(w, o[2], o[3]);
      const Mask other = w.test(o[4]);
      w.set(o[0], combined(how, holds, other));
      w.set(o[1], combined(how, ~holds, other));
    };
  if (kind == "SET")
    return [&, compare, truth = in.has("BF") ? cast_bits<Word>(1.0F) : ~Word{0}](Warp& w) {
      const Mask holds = combined(how, compare(w, o[1], o[2]), w.test(o[3]));
      w.set(o[0], each_lane([&](int i) { return (holds >> i & 1) * truth; }));
    };
  return [&, compare](Warp& w) {
    const Mask holds = compare(w, o[3], {});
    const Words a = w.raw(o[1]);
    const Words b = w.raw(o[2]);
    w.set(o[0], each_lane([&](int i) { return (holds >> i & 1) != 0 ? a[i] : b[i]; }));
  };
}

Step control_step(const Instruction& in) {
  const auto& o = in.operands;
  const std::map<std::string, Token::Kind> prepares{
      {"SSY", Token::kSync}, {"PBK", Token::kBreak}, {"PCNT", Token::kContinue}};
  const std::map<std::string, Token::Kind> leaves{{"SYNC", Token::kSync},
                                                  {"BRK", Token::kBreak},
                                                  {"CONT", Token::kContinue},
                                                  {"RET", Token::kReturn},
                                                  {"EXIT", Token::kExit}};
  if (prepares.count(in.name) != 0)
    return [&, kind = prepares.at(in.name)](Warp& w) { w.tokens.push_back({kind, o[0].value, w.active}); };
  if (leaves.count(in.name) != 0) return leaving(in, leaves.at(in.name));
  if (in.name == "BRA") return branching(in);
  if (in.name == "SHFL") return shuffling(in);
  if (in.name == "NOP") return [](Warp& /*w*/) {};
  if (in.name == "CAL")
    return [&](Warp& w) {
      w.tokens.push_back({Token::kReturn, w.next, w.active});
      w.next = o[0].value;
    };
  if (in.name == "CSETP" && in.has("SFT"))
    return [&](Warp& w) {
      w.set(o[0], combined(in.modifiers[1], lanes_where([&](int i) { return w.sign[i]; }), w.test(o[3])));
    };
  if (in.name == "PSETP" || in.name == "PSET")
    return [&](Warp& w) {
      const auto last = o.end();
      const Mask holds =
          combined(in.modifiers.back(), combined(in.modifiers.end()[-2], w.test(last[-3]), w.test(last[-2])),
                   w.test(last[-1]));
      if (o[0].kind == Operand::kPredicate) return w.set(o[0], holds);
      w.set(o[0], each_lane([&](int i) {
              return (holds >> i & 1) * (in.has("BF") ? cast_bits<Word>(1.0F) : ~Word{0});
            }));
    };
  if (in.name == "P2R" && o[1].kind == Operand::kSpecial)
    return [&](Warp& w) {
      w.set(o[0], each_lane([&](int i) { return w.zero[i] | w.sign[i] << 1 | w.carry[i] << 2; }));
    };
  if (in.name == "R2P" && o[0].kind == Operand::kSpecial)
    return [&](Warp& w) {
      const Words bits = w.raw(o[1]);
      w.merge(w.zero, each_lane([&](int i) { return bits[i] & 1; }));
      w.merge(w.sign, each_lane([&](int i) { return bits[i] >> 1 & 1; }));
      w.merge(w.carry, each_lane([&](int i) { return bits[i] >> 2; }));
    };
  return in.name == "VOTE" ? voting(in) : Step();
}

}  // namespace count
