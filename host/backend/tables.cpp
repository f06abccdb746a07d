#include "backend/tables.hpp"

#include <unordered_map>

namespace fsmi::detail {

void BatchTables::prepare(const BatchSlice& slice) {
  std::unordered_map<double, float> row_of;
  std::vector<double> widths;
  noise_rows_.resize(slice.beams);
  for (std::size_t i = 0; i < slice.beams; ++i) {
    if (i > 0 && slice.widths[i] == slice.widths[i - 1]) {
      noise_rows_[i] = noise_rows_[i - 1];
      continue;
    }
    const auto [entry, is_new] = row_of.try_emplace(slice.widths[i], float(widths.size()));
    if (is_new) widths.push_back(slice.widths[i]);
    noise_rows_[i] = entry->second;
  }
  if (widths == widths_) return;
  noise_ = NoiseTable::for_widths(model_, widths);
  widths_ = std::move(widths);
}

}  // namespace fsmi::detail
