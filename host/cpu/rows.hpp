// Loops over rows of numbers, on the best instruction set that the machine has.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace fsmi::detail {

/// The most floats that a kernel takes at once, whatever the instruction set.
constexpr int kMaxLanes = 16;
constexpr std::size_t kFloatsInCacheLine = 16;

void add_units(const std::int32_t* terms, std::size_t count, std::int32_t* totals);

/// Several sums are made at once, so that each value is fetched once for all of them.
constexpr int kSumsAtOnce = 4;
constexpr std::size_t kRowsAtOnce = 16;  ///< as many streams as a processor can foresee

struct WeightedRow {
  const float* values;
  std::array<float, kSumsAtOnce> weights;  ///< in each sum
};

/// The sums lie `pitch` apart. Any of the first kRowsAtOnce rows may be one of them, as it was before.
void sum_rows(const WeightedRow* rows, std::size_t row_count, std::size_t count, float* sums,
              std::size_t pitch);
/// Where a row's value is larger than the best so far, it and its label take that one's place. The rows'
/// labels count up from `first_label`.
void keep_largest(const std::array<const float*, kSumsAtOnce>& rows, std::int32_t first_label,
                  std::size_t count, float* best, std::int32_t* labels);

/// Rows of cells that are stored by diagonal: cell (x, y) is values[starts[mirror × x + y] + y].
struct SkewedRows {
  const std::int32_t* values;  ///< kMaxLanes - 1 more can be read on either side of a diagonal
  float unit;
  const std::ptrdiff_t* starts;
  int mirror;
  int width, height;
};

/// Writes or adds them to rows that lie `pitch` apart, and makes negative values 0 on the way.
void unskew(const SkewedRows& rows, float* out, std::ptrdiff_t pitch, bool adding);

}  // namespace fsmi::detail
