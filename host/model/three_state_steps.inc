// The value of an endless beam as its start moves backwards, on a map whose uncertain cells have one level,
// or a few. Include this after beam_steps.inc, in the same namespace.
//
// A hit earns a fixed amount from each uncertain cell near it. So a cell adds what a hit on it earns from
// those behind it, and what it earns itself from a hit on it or beyond it. A free cell adds neither.

/// A cell, by the chance that a beam passes it, and by 1 for the level that it has or 0.
template <class V, int kLevels>
struct LevelCell {
  V clear;
  V is_level[kLevels];
};

/// The weights of one direction.
template <class V, int kReach, int kLevels>
struct Earnings {
  V behind[kLevels][kReach];   ///< [d]: of a cell d + 1 behind the hit
  V own[kLevels][kReach + 1];  ///< [d]: how much more a cell earns if the d after it are passed
  V noise_total;               ///< Σ g

  FSMI_SHARED Earnings(const NoiseView::Row& g, const CellOf<float>* levels) {
    float total = g[0];
    FSMI_UNROLL
    for (int d = kReach; d > 0; --d) total += 2 * g[d];
    noise_total = splat<V>(total);
    FSMI_UNROLL
    for (int level = 0; level < kLevels; ++level) {
      const CellOf<float>& cell = levels[level];
      float tail = 0;     // Σ g beyond d
      float further = 0;  // what the cell earns from a hit d + 1 after it, beyond what it does from a far one
      FSMI_UNROLL
      for (int d = kReach; d >= 0; --d) {
        if (d > 0) behind[level][d - 1] = splat<V>(cell.hit_gain * g[d] + cell.pass_gain * tail);
        tail += g[d];
        const float earned = cell.hit_gain * g[d] - cell.pass_gain * tail;
        own[level][d] = splat<V>((1 - cell.occupancy) * (further - earned) +
                                 (d == 0 ? cell.pass_gain * total + earned : 0));
        further = earned;
      }
    }
  }
};

template <class V, int kReach, int kLevels>
class EndlessBeam {
 public:
  using Weights = Earnings<V, kReach, kLevels>;
  using Cell = LevelCell<V, kLevels>;

  FSMI_SHARED explicit EndlessBeam(const Weights& weights) : value(splat<V>(0)) { see_free_cells(weights); }

  /// As if the next kReach cells were free.
  FSMI_SHARED void see_free_cells(const Weights& weights) {
    FSMI_UNROLL
    for (int level = 0; level < kLevels; ++level) {
      V sum = weights.own[level][kReach];
      FSMI_UNROLL
      for (int d = kReach - 1; d >= 0; --d) own_[level][d] = sum = sum + weights.own[level][d];
    }
    FSMI_UNROLL
    for (int d = 0; d < kReach; ++d) behind_[d] = splat<V>(0);
  }

  /// Notes a cell that readings can land in. After kReach of them, it no longer matters what came before.
  FSMI_SHARED void look(const Weights& weights, const Cell& cell) {
    FSMI_UNROLL
    for (int d = 0; d < kReach; ++d) {
      const bool is_last = d == kReach - 1;
      behind_[d] = is_last
                       ? cell.is_level[0] * weights.behind[0][d]
                       : mul_add(cell.is_level[0], weights.behind[0][d], behind_[lesser(d + 1, kReach - 1)]);
      FSMI_UNROLL
      for (int level = 0; level < kLevels; ++level) {
        if (level > 0) behind_[d] = mul_add(cell.is_level[level], weights.behind[level][d], behind_[d]);
        own_[level][d] =
            mul_add(cell.clear, is_last ? weights.own[level][kReach] : own_[level][lesser(d + 1, kReach - 1)],
                    weights.own[level][d]);
      }
    }
  }

  /// Moves the start back onto `cell`.
  FSMI_SHARED void prepend(const Weights& weights, const Cell& cell) {
    V added = neg_mul_add(cell.clear, behind_[0], behind_[0]);
    FSMI_UNROLL
    for (int level = 0; level < kLevels; ++level)
      added = mul_add(cell.is_level[level], own_[level][0], added);
    value = mul_add(cell.clear, value, added);
    look(weights, cell);
  }

  V value;

 private:
  V behind_[kReach];        ///< [d]: what a hit d + 1 cells before the start earns from the start on
  V own_[kLevels][kReach];  ///< [d]: the same sum as Earnings::own, from d on
};
