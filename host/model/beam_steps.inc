// FSMI as a recurrence over a beam's cells, for every fast path.
//
// Include this inside a namespace that defines, for its number type V:
//   splat<V>(float), mul_add(a, b, c), all_at_most(a, b)
// It has no include guard because each SIMD target needs a copy of its own.
//
// kReach is the noise's reach in cells. Fixed reaches keep their taps in registers. kAnyReach keeps them in
// a workspace and compensates its sums, so it serves both wide noise and long beams.

constexpr int kAnyReach = 0;

/// A cell whose share counts `weight` times. It stops beams as before.
template <class V>
FSMI_SHARED CellOf<V> weighted(const CellOf<V>& cell, V weight) {
  return {cell.occupancy, cell.hit_gain * weight, cell.pass_gain * weight};
}

/// Memory for the taps of kAnyReach: at least workspace_size(reach) values, `stride` apart.
template <class V>
struct Workspace {
  V* next;
  std::ptrdiff_t stride;
};

constexpr int workspace_size(int reach) { return 6 * (reach + 1); }

/// Values 0…reach, all zero at first.
template <class V, int kReach>
class Taps {
 public:
  FSMI_SHARED Taps(int /*reach*/, Workspace<V>& /*space*/) {
    FSMI_UNROLL
    for (int d = 0; d <= kReach; ++d) values_[d] = splat<V>(0);
  }
  FSMI_SHARED int reach() const { return kReach; }
  FSMI_SHARED V& operator[](int d) { return values_[d]; }
  FSMI_SHARED const V& operator[](int d) const { return values_[d]; }

 private:
  V values_[kReach + 1];
};

template <class V>
class Taps<V, kAnyReach> {
 public:
  FSMI_SHARED Taps(int reach, Workspace<V>& space)
      : values_(space.next), stride_(space.stride), reach_(reach) {
    space.next += (reach + 1) * stride_;
    for (int d = 0; d <= reach; ++d) (*this)[d] = splat<V>(0);
  }
  FSMI_SHARED int reach() const { return reach_; }
  FSMI_SHARED V& operator[](int d) const { return values_[d * stride_]; }

 private:
  V* values_;
  std::ptrdiff_t stride_;
  int reach_;
};

/// A running total.
template <class V, int kReach>
struct Sum {
  V value;

  FSMI_SHARED explicit Sum(float start) : value(splat<V>(start)) {}
  FSMI_SHARED void add(V term) { value = value + term; }
  FSMI_SHARED void add_product(V a, V b) { value = mul_add(a, b, value); }
  /// Adds `term`, then moves the fraction `part` of the way to `target`.
  FSMI_SHARED void add_and_blend(V term, V part, V target) {
    add(term);
    value = mul_add(part, target - value, value);
  }
  /// Takes away the fraction `part`.
  FSMI_SHARED void lose(V part) { value = value - value * part; }
  template <class Visit>
  FSMI_SHARED void for_numbers(const Visit& visit) {
    visit(value);
  }
};

/// The same with Kahan's compensation.
template <class V>
struct Sum<V, kAnyReach> {
  V value;
  V excess;

  FSMI_SHARED explicit Sum(float start) : value(splat<V>(start)), excess(splat<V>(0)) {}
  FSMI_SHARED void add(V term) {
    const V corrected = term - excess;
    const V total = value + corrected;
    excess = (total - value) - corrected;
    value = total;
  }
  FSMI_SHARED void add_product(V a, V b) { add(a * b); }
  FSMI_SHARED void add_and_blend(V term, V part, V target) {
    excess = excess - excess * part;
    add(mul_add(part, target - value - term, term));
  }
  FSMI_SHARED void lose(V part) { add_and_blend(splat<V>(0), part, splat<V>(0)); }
  template <class Visit>
  FSMI_SHARED void for_numbers(const Visit& visit) {
    visit(value);
    visit(excess);
  }
};

/// Calls visit(number) for taps 0…count - 1.
template <class V, int kReach, class Visit>
FSMI_SHARED void for_taps(Taps<V, kReach>& taps, int count, const Visit& visit) {
  FSMI_UNROLL
  for (int d = 0; d < count; ++d) visit(taps[d]);
}

/// The weights of a row of the noise table, the same in every lane.
template <class V, int kReach>
FSMI_SHARED Taps<V, kReach> load_noise(const NoiseView& table, float row, Workspace<V>& space) {
  Taps<V, kReach> g(table.reach, space);
  const int reach = g.reach();
  const NoiseView::Row weights = table.row(row);
  FSMI_UNROLL
  for (int d = 0; d <= reach; ++d) g[d] = splat<V>(weights[d]);
  return g;
}

/// Geometric sums over `count` cells of one occupancy o, with q = 1 - o.
template <class V>
struct Series {
  V count;
  V lost;    ///< 1 - q^count, kept in this form because q itself cannot hold a tiny o
  V sum;     ///< Σ q^t
  V moment;  ///< Σ t q^t

  /// Doubles the series once for each bit of the count, so that nothing is divided and nothing cancels.
  /// count_bit(i) is bit i of the count, as 0 or 1.
  template <class Bits>
  FSMI_SHARED Series(V occupancy, int bits, Bits count_bit)
      : count(splat<V>(0)), lost(count), sum(count), moment(count) {
    const V one = splat<V>(1);
    for (int i = bits - 1; i >= 0; --i) {
      double_up();
      const V bit = count_bit(i);
      const V last = bit * (one - lost);
      moment = mul_add(last, count, moment);
      sum = sum + last;
      lost = mul_add(last, occupancy, lost);
      count = count + bit;
    }
  }

  /// The series for as many cells as the greatest power of two that is at most `most`.
  FSMI_SHARED static Series doubled(V occupancy, int most) {
    Series series(occupancy);
    FSMI_NO_UNROLL
    for (; most > 1; most >>= 1) series.double_up();
    return series;
  }

 private:
  FSMI_SHARED explicit Series(V occupancy)
      : count(splat<V>(1)), lost(occupancy), sum(count), moment(splat<V>(0)) {}

  FSMI_SHARED void double_up() {
    const V left = splat<V>(1) - lost;
    moment = mul_add(left, mul_add(count, sum, moment), moment);
    sum = mul_add(left, sum, sum);
    lost = mul_add(left, lost, lost);
    count = count + count;
  }
};

/// How much more than is negligible a beam may still gain, when the probability `unread` is not yet valued.
template <class V>
FSMI_SHARED V stake_of(V unread, V passed, V value, const BeamRules& rules) {
  return unread * (passed + splat<V>(rules.most_ahead)) -
         mul_add(value, splat<V>(kNegligiblePart), splat<V>(rules.negligible));
}

/// A beam's value, Σ_j Σ_d P(e_j) g_d C_{j+d}, summed as its cells arrive. Every term is positive.
template <class V, int kReach>
class Beam {
 public:
  FSMI_SHARED Beam(const Taps<V, kReach>& g, Workspace<V> space)
      : g_(g), pending_(g.reach(), space), behind_(g.reach(), space) {}

  /// C_k: what a reading in the next cell is worth.
  FSMI_SHARED V worth(const CellOf<V>& cell) const { return passed_.value + cell.hit_gain; }

  /// The next cell. Past the beam's end, give a free one, worth nothing under NoReturn::ignored.
  FSMI_SHARED void step(const CellOf<V>& cell) { step(cell, worth(cell)); }
  FSMI_SHARED void step(const CellOf<V>& cell, V reading_worth) {
    const V hit = survival_.value * cell.occupancy;
    value_.add(mul_add(reading_worth, mul_add(g_[0], hit, pending_[0]), hit * behind_[0]));
    const int last = g_.reach() - 1;
    FSMI_UNROLL
    for (int d = 0; d < last; ++d) {
      pending_[d] = mul_add(g_[d + 1], hit, pending_[d + 1]);
      behind_[d] = mul_add(g_[d + 1], reading_worth, behind_[d + 1]);
    }
    pending_[last] = g_[last + 1] * hit;
    behind_[last] = g_[last + 1] * reading_worth;
    passed_.add(cell.pass_gain);
    survival_.lose(cell.occupancy);
  }

  /// series.count more of the same cell, in closed form. The last `reach` steps must have had this cell.
  /// From then on the taps only shrink by q, or grow by pass_gain, with each step.
  FSMI_SHARED void repeat(const CellOf<V>& cell, const Series<V>& series) {
    const V hit = survival_.value * cell.occupancy;
    const V reading = mul_add(g_[0], hit, pending_[0]);
    const V first = mul_add(worth(cell), reading, hit * behind_[0]);
    const V gained = series.count * cell.pass_gain;
    V tail = splat<V>(0);
    FSMI_UNROLL
    for (int d = g_.reach() - 1; d >= 0; --d) {
      tail = tail + g_[d + 1];
      behind_[d] = mul_add(gained, tail, behind_[d]);
      pending_[d] = pending_[d] - pending_[d] * series.lost;
    }
    value_.add(mul_add(first, series.sum, cell.pass_gain * mul_add(hit, tail, reading) * series.moment));
    passed_.add(gained);
    survival_.lose(series.lost);
  }

  /// Calls visit(number) for all that it holds, to put it aside and to take it up again.
  template <class Visit>
  FSMI_SHARED void for_numbers(const Visit& visit) {
    for_taps(pending_, g_.reach(), visit);
    for_taps(behind_, g_.reach(), visit);
    survival_.for_numbers(visit);
    passed_.for_numbers(visit);
    value_.for_numbers(visit);
  }

  /// Above 0 once a cell was not free.
  FSMI_SHARED V touched() const { return passed_.value + (splat<V>(1) - survival_.value); }

  /// Moves the zero of the readings' worth, for a beam that continues another.
  FSMI_SHARED void add_passed(V gain) { passed_.add(gain); }

  /// The probability that no cell so far was hit.
  FSMI_SHARED V survival() const { return survival_.value; }

  /// The probability that the reading lies beyond the cells so far.
  FSMI_SHARED V unread() const {
    V total = survival_.value;
    FSMI_UNROLL
    for (int d = g_.reach() - 1; d >= 0; --d) total = total + pending_[d];
    return total;
  }

  /// Whether the cells ahead no longer matter, in any lane; and by how much they may, in each.
  FSMI_SHARED bool spent(const BeamRules& rules) const { return all_at_most(at_stake(rules), splat<V>(0)); }
  FSMI_SHARED V at_stake(const BeamRules& rules) const {
    return stake_of(unread(), passed_.value, value_.value, rules);
  }

  /// The value of the beam if it ends here.
  FSMI_SHARED V value(V clears) const { return mul_add(clears * passed_.value, unread(), value_.value); }

 private:
  const Taps<V, kReach>& g_;
  Taps<V, kReach> pending_;  ///< [d]: the probability that a hit so far is read d cells ahead
  Taps<V, kReach> behind_;   ///< [d]: what a hit d cells ahead earns from readings in the cells so far
  Sum<V, kReach> survival_{1};
  Sum<V, kReach> passed_{0};  ///< Σ pass_gain
  Sum<V, kReach> value_{0};
};
