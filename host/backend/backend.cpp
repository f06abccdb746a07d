#include "backend/backend.hpp"

#include <algorithm>

#include "fsmi/error.hpp"

namespace fsmi::detail {

void keep_best(std::vector<Ranked>& ranking, std::size_t k) {
  k = std::min(k, ranking.size());
  std::partial_sort(ranking.begin(), ranking.begin() + std::ptrdiff_t(k), ranking.end(),
                    [](const Ranked& a, const Ranked& b) { return a.first != b.first ? a > b : a < b; });
  ranking.resize(k);
}

std::vector<Ranked> MapBackend::best(const Scan& scan, const Frame* frames, std::size_t count,
                                     std::size_t k) {
  std::vector<double> mi(count);
  score(scan, frames, count, mi.data());
  std::vector<Ranked> ranking(count);
  for (std::size_t i = 0; i < count; ++i) ranking[i] = {mi[i], i};
  keep_best(ranking, k);
  return ranking;
}

DeviceBackend& MapBackend::device() {
  throw DeviceError("device memory needs the back end `cuda` or `auto`");
}

}  // namespace fsmi::detail
