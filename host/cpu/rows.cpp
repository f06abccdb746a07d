#include "cpu/rows.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/rows.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fsmi::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<float, kMaxLanes>;
constexpr int kWide = int(hn::MaxLanes(Wide()));

/// Calls visit(tag, i, number of vectors) for kVectors whole vectors at a time, and then for single lanes.
template <std::size_t kVectors = 1, class Visit>
HWY_INLINE void for_lanes(std::size_t count, const Visit& visit) {
  const hn::CappedTag<float, 1> single;
  std::size_t i = 0;
  for (; i + kVectors * kWide <= count; i += kVectors * kWide)
    visit(Wide(), i, std::integral_constant<std::size_t, kVectors>());
  for (; i < count; ++i) visit(single, i, std::integral_constant<std::size_t, 1>());
}

/// Each round moves one bit of a lane's number into its vector's number.
HWY_INLINE void transpose([[maybe_unused]] hn::Vec<Wide> (&square)[kWide]) {
#if HWY_TARGET != HWY_SCALAR
  HWY_UNROLL(16)
  for (int done = 1; done < kWide; done *= 2) {
    hn::Vec<Wide> next[kWide];
    HWY_UNROLL(16)
    for (int i = 0; i < kWide / 2; ++i) {
      next[i] = hn::ConcatEven(Wide(), square[2 * i + 1], square[2 * i]);
      next[i + kWide / 2] = hn::ConcatOdd(Wide(), square[2 * i + 1], square[2 * i]);
    }
    HWY_UNROLL(16)
    for (int i = 0; i < kWide; ++i) square[i] = next[i];
  }
#endif
}

/// Unskews at most kWide rows. A square of their diagonals holds a vector of each row, each a cell further
/// back. Both sides have too many streams for the processor to foresee, hence the prefetching.
HWY_INLINE void unskew_band(const SkewedRows band, float* out, std::ptrdiff_t pitch, bool adding) {
  const Wide tag;
  const int first = band.mirror > 0 ? 0 : 1 - band.height;
  const int last = first + band.width + band.height - 2;
  for (int x = first; x <= last; x += kWide) {
    hn::Vec<Wide> square[kWide];
    HWY_UNROLL(16)
    for (int i = 0; i < kWide; ++i) {
      const std::int32_t* diagonal = band.values + band.starts[band.mirror * std::min(x + i, last)];
      __builtin_prefetch(diagonal + 2 * kWide - 1, 0, 2);
      const auto units = hn::ConvertTo(tag, hn::LoadU(hn::RebindToSigned<Wide>(), diagonal));
      square[i] = hn::Max(units, hn::Zero(tag)) * hn::Set(tag, band.unit);
    }
    transpose(square);
    if (band.height == kWide && x >= first + kWide - 1 && x + 2 * kWide - 2 <= last) {
      float* to = out + x;
      HWY_UNROLL(16)
      for (int y = 0; y < kWide; ++y, to += pitch - band.mirror) {
        __builtin_prefetch(to + 3 * kFloatsInCacheLine, 1);
        hn::StoreU(adding ? square[y] + hn::LoadU(tag, to) : square[y], tag, to);
      }
      continue;
    }
    HWY_ALIGN float lanes[kWide][kWide];
    HWY_UNROLL(16)
    for (int y = 0; y < kWide; ++y) hn::Store(square[y], tag, lanes[y]);
    for (int y = 0; y < band.height; ++y) {
      const int left = x - band.mirror * y;
      float* row = out + y * pitch;
      for (int i = std::max(0, -left); i < std::min(kWide, band.width - left); ++i)
        row[left + i] = (adding ? row[left + i] : 0) + lanes[y][i];
    }
  }
}

}  // namespace

void add_units(const std::int32_t* __restrict terms, std::size_t count, std::int32_t* __restrict totals) {
  // What is not wanted may overflow.
  for (std::size_t i = 0; i < count; ++i) totals[i] = std::int32_t(unsigned(totals[i]) + unsigned(terms[i]));
}

void sum_rows(const WeightedRow* rows, std::size_t row_count, std::size_t count, float* sums,
              std::size_t pitch) {
  for (const WeightedRow* first = rows; first != rows + row_count;) {
    const WeightedRow* end = first + std::min<std::size_t>(kRowsAtOnce, rows + row_count - first);
    // Three vectors of each sum leave four of AVX2's registers for the values and a weight.
    for_lanes<3>(count, [=](auto tag, std::size_t i, auto vectors) HWY_ATTR {
      const std::size_t lanes = hn::Lanes(tag);
      hn::Vec<decltype(tag)> parts[kSumsAtOnce][decltype(vectors)::value];
      for (int sum = 0; sum < kSumsAtOnce; ++sum)
        for (std::size_t v = 0; v < vectors; ++v)
          parts[sum][v] = first == rows ? hn::Zero(tag) : hn::LoadU(tag, sums + sum * pitch + i + v * lanes);
      for (const WeightedRow* row = first; row != end; ++row)
        for (int sum = 0; sum < kSumsAtOnce; ++sum)
          for (std::size_t v = 0; v < vectors; ++v)
            parts[sum][v] = hn::MulAdd(hn::Set(tag, row->weights[sum]),
                                       hn::LoadU(tag, row->values + i + v * lanes), parts[sum][v]);
      for (int sum = 0; sum < kSumsAtOnce; ++sum)
        for (std::size_t v = 0; v < vectors; ++v)
          hn::StoreU(parts[sum][v], tag, sums + sum * pitch + i + v * lanes);
    });
    first = end;
  }
}

void keep_largest(const std::array<const float*, kSumsAtOnce>& rows, std::int32_t first_label,
                  std::size_t count, float* best, std::int32_t* labels) {
  for_lanes(count, [=](auto tag, std::size_t i, auto /*vectors*/) HWY_ATTR {
    const hn::RebindToSigned<decltype(tag)> whole;
    auto largest = hn::LoadU(tag, best + i);
    auto label = hn::LoadU(whole, labels + i);
    for (int row = 0; row < kSumsAtOnce; ++row) {
      const auto value = hn::LoadU(tag, rows[row] + i);
      label =
          hn::IfThenElse(hn::RebindMask(whole, value > largest), hn::Set(whole, first_label + row), label);
      largest = hn::Max(value, largest);
    }
    hn::StoreU(largest, tag, best + i);
    hn::StoreU(label, whole, labels + i);
  });
}

void unskew(const SkewedRows& rows, float* out, std::ptrdiff_t pitch, bool adding) {
  for (int y = 0; y < rows.height; y += kWide)
    unskew_band({rows.values + y, rows.unit, rows.starts + y, rows.mirror, rows.width,
                 std::min(kWide, rows.height - y)},
                out + y * pitch, pitch, adding);
}

}  // namespace fsmi::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fsmi::detail {

HWY_EXPORT(add_units);
HWY_EXPORT(sum_rows);
HWY_EXPORT(keep_largest);
HWY_EXPORT(unskew);

void add_units(const std::int32_t* terms, std::size_t count, std::int32_t* totals) {
  HWY_DYNAMIC_DISPATCH(add_units)(terms, count, totals);
}

void sum_rows(const WeightedRow* rows, std::size_t row_count, std::size_t count, float* sums,
              std::size_t pitch) {
  HWY_DYNAMIC_DISPATCH(sum_rows)(rows, row_count, count, sums, pitch);
}

void keep_largest(const std::array<const float*, kSumsAtOnce>& rows, std::int32_t first_label,
                  std::size_t count, float* best, std::int32_t* labels) {
  HWY_DYNAMIC_DISPATCH(keep_largest)(rows, first_label, count, best, labels);
}

void unskew(const SkewedRows& rows, float* out, std::ptrdiff_t pitch, bool adding) {
  HWY_DYNAMIC_DISPATCH(unskew)(rows, out, pitch, adding);
}

}  // namespace fsmi::detail
#endif
