// The beams of all cells on a line, at a cost that does not depend on their length.
// Include this after beam_steps.inc, in the same namespace.
//
// The beams that start in one block all cross one cut. A forward pass from the cut values every far part, a
// backward pass values every near part, and each beam joins two of them. Unlike a difference of endless
// beams, this subtracts nothing large, so float is enough.
//
// A Line has a place, which seek(k) sets. next_cell(k) and previous_cell(k) move it by one, to any k that it
// has been told to reach(k); start_cell(k) moves it back to a start; and emit(k, value) takes the result
// there, if it wants(k). It holds the FarParts of consecutive starts by keep(k, part); kept(k, later) gives
// one back, or `later` if there is none. free_cells(k, end) counts as many free cells from k on as it likes.
// kEndsTogether is false where lines that run side by side each end their forward pass alone, as a warp's do.

/// A beam from the cut on.
template <class V>
struct alignas(sizeof(V) < 8 ? 8 : alignof(V)) FarPart {
  V value;    ///< counting the gains passed from the cut on
  V counted;  ///< the probability of a reading that counts, which earns the gains before the cut too
};

/// The hits between a moving start and the cut.
template <class V, int kReach>
class NearPart {
 public:
  FSMI_SHARED NearPart(const Taps<V, kReach>& g, Workspace<V> space)
      : g_(g), tail_(g.reach(), space), ahead_(g.reach(), space), early_(g.reach(), space) {
    FSMI_UNROLL
    for (int d = g_.reach() - 1; d >= 0; --d) tail_[d] = tail_[d + 1] + g_[d + 1];
  }

  /// Notes a cell that readings can land in, and returns what a hit on it earns from there on.
  FSMI_SHARED V look(const CellOf<V>& cell) {
    if (kReach == 8) return look_without_tail(cell);
    const V worth = mul_add(g_[0], cell.hit_gain, mul_add(tail_[0], cell.pass_gain, ahead_[0]));
    const int last = g_.reach() - 1;
    FSMI_UNROLL
    for (int d = 0; d < last; ++d)
      ahead_[d] = mul_add(g_[d + 1], cell.hit_gain, mul_add(tail_[d + 1], cell.pass_gain, ahead_[d + 1]));
    ahead_[last] = g_[last + 1] * cell.hit_gain;
    return worth;
  }

  /// Moves the start back onto `cell`.
  FSMI_SHARED void prepend(const CellOf<V>& cell) {
    const V o = cell.occupancy;
    value_.add_and_blend(mul_add(cell.pass_gain, inside_.value, cell.hit_gain * early_[0]), o, look(cell));
    inside_.add_and_blend(early_[0], o, g_[0] + tail_[0]);
    const int last = g_.reach() - 1;
    FSMI_UNROLL
    for (int d = 0; d < last; ++d) early_[d] = mul_add(o, g_[d + 1] - early_[d + 1], early_[d + 1]);
    early_[last] = o * g_[last + 1];
    survival_.lose(o);
    passed_.add(cell.pass_gain);
  }

  FSMI_SHARED V join(const FarPart<V>& far) const {
    return mul_add(survival_.value, mul_add(passed_.value, far.counted, far.value), value_.value);
  }

 private:
  /// The same in more steps and fewer registers, for the widest noise that a GPU thread holds.
  FSMI_SHARED V look_without_tail(const CellOf<V>& cell) {
    V passed = splat<V>(0);
    V farther = splat<V>(0);
    FSMI_UNROLL
    for (int d = g_.reach() - 1; d >= 0; --d) {
      const V earned = mul_add(g_[d + 1], cell.hit_gain, farther + passed);
      farther = ahead_[d];
      ahead_[d] = earned;
      passed = mul_add(g_[d + 1], cell.pass_gain, passed);
    }
    return mul_add(g_[0], cell.hit_gain, farther + passed);
  }

  const Taps<V, kReach>& g_;
  Taps<V, kReach> tail_;   ///< [d]: Σ g beyond d
  Taps<V, kReach> ahead_;  ///< [d]: what a hit d + 1 cells before the start earns from the start on
  Taps<V, kReach> early_;  ///< [d]: the probability of a reading d + 1 cells before the start
  Sum<V, kReach> value_{0};
  Sum<V, kReach> inside_{0};  ///< the probability of a reading from the start on
  Sum<V, kReach> survival_{1};
  Sum<V, kReach> passed_{0};
};

/// The beams of one direction.
template <class V, int kReach>
class Sweep {
 public:
  FSMI_SHARED Sweep(const BeamRules& rules, float noise_row, int cells, Workspace<V> space)
      : rules_(rules),
        g_(load_noise<V, kReach>(rules.noise, noise_row, space)),
        space_(space),
        cells_(cells) {}

  /// The most starts that can share a cut, which must lie `reach` cells inside each of their beams.
  FSMI_SHARED static int block_length(int cells, int reach) {
    return greater(cells - 2 * reach + 1, 2 * reach);
  }
  FSMI_SHARED int block_length() const { return block_length(cells_, g_.reach()); }

  /// Emits the beams that start at first…last, which are at most block_length().
  template <class Line>
  FSMI_SHARED void run(Line& line, int first, int last) const {
    const int reach = g_.reach();
    if (cells_ < 4 * reach) return run_one_by_one(line, first, last);
    const int cut = last + reach;
    line.reach(cut + reach);
    FarPart<V> farthest{splat<V>(0), splat<V>(0)};
    const int kept_until = keep_far_parts(line, first, last, farthest);
    NearPart<V, kReach> near(g_, space_);
    line.seek(cut + reach);
    FSMI_NO_UNROLL
    for (int k = cut + reach - 1; k >= cut; --k) near.look(line.previous_cell(k));
    FSMI_NO_UNROLL
    for (int k = cut - 1; k > last; --k) near.prepend(line.previous_cell(k));
    int k = last;
    for (; Line::kEndsTogether && k >= greater(first, kept_until); --k) {
      near.prepend(line.start_cell(k));
      if (line.wants(k)) line.emit(k, near.join(farthest));
    }
    FSMI_UNROLL_BY(kReach == 3 ? 2 : 1)
    for (; k >= first; --k) {
      near.prepend(line.start_cell(k));
      if (line.wants(k)) line.emit(k, near.join(farthest = line.kept(k, farthest)));
    }
  }

 private:
  static constexpr int kStepsBetweenChecks = 8;

  /// Returns the first start whose far part is not kept, because from there on all equal `farthest`.
  template <class Line>
  FSMI_SHARED int keep_far_parts(Line& line, int first, int last, FarPart<V>& farthest) const {
    const int cut = last + g_.reach();
    Beam<V, kReach> beam(g_, space_);
    // Readings may fall short of the cut, so the beam first sees the cells there, which it cannot hit.
    line.seek(last - 1);
    FSMI_NO_UNROLL
    for (int k = last; k < cut; ++k) beam.add_passed(splat<V>(0) - line.next_cell(k).pass_gain);
    line.seek(last - 1);
    FSMI_NO_UNROLL
    for (int k = last; k < cut; ++k) {
      CellOf<V> cell = line.next_cell(k);
      cell.occupancy = splat<V>(0);
      beam.step(cell);
    }
    const V clears = splat<V>(rules_.clears);
    V total = splat<V>(0);
    FSMI_UNROLL
    for (int d = g_.reach(); d >= 0; --d) total = total + (d > 0 ? g_[d] + g_[d] : g_[d]);
    const V cut_off = splat<V>(1) - total;
    const V ignores = clears - splat<V>(1);
    const auto far_part = [&] {
      return FarPart<V>{beam.value(clears),
                        mul_add(ignores, beam.unread(), mul_add(cut_off, beam.survival(), total))};
    };
    // Free cells change nothing in a beam that has had no others.
    const int blank = greater(0, line.free_cells(last, last + cells_) - g_.reach());
    int start = cut + blank - cells_ + 1;  // of the beam that ends on the next cell
    if (blank > 0 && start > first) line.keep(start - 1, far_part());
    line.seek(cut + blank - 1);
    while (start <= last && !beam.spent(rules_)) {
      line.reach(start + cells_ + kStepsBetweenChecks);
      for (const int end = lesser(start + kStepsBetweenChecks, last + 1); start < end; ++start) {
        beam.step(line.next_cell(start + cells_ - 1));
        if (start >= first && line.wants(start)) line.keep(start, far_part());
      }
    }
    farthest = far_part();
    return start;
  }

  /// Values each beam by itself, since these are too short to share a cut.
  template <class Line>
  FSMI_SHARED void run_one_by_one(Line& line, int first, int last) const {
    line.reach(last + cells_);
    for (int start = first; start <= last; ++start) {
      if (!line.wants(start)) continue;
      Beam<V, kReach> beam(g_, space_);
      line.seek(start - 1);
      FSMI_NO_UNROLL
      for (int k = start; k < start + cells_; ++k) beam.step(line.next_cell(k));
      line.seek(start);
      line.emit(start, beam.value(splat<V>(rules_.clears)));
    }
  }

  const BeamRules& rules_;
  Taps<V, kReach> g_;
  Workspace<V> space_;
  int cells_;
};
