#include "cuda/poses/cells_once.hpp"

#include <cmath>

#include "map/boxes.hpp"

namespace fsmi::detail::cuda {
namespace {

constexpr double kMostKeys = double((CellKey{1} << kKeyBits) - 1);

double cells_in(const Box& box) { return double(box.width) * box.height * box.depth; }

}  // namespace

// The backward pass probes the table.
Cost CellsOnce::cost_of(const Scan& scan) const {
  Cost cost = Cost::of_beams(tables_.rules(1), scan.longest_beam, 4);
  cost.cells += cost.reach;
  return cost;
}

double CellsOnce::slots_for(std::size_t beams) const { return 2.5 * cells_of_beam_ * double(beams) + 256; }

bool CellsOnce::can_compute(const Scan& scan, const Frame* frames, const std::size_t* starts,
                            std::size_t groups) const {
  for (std::size_t i = 0; i < groups; ++i)
    if (cells_in(scan.box_around(frames + starts[i], frames + starts[i + 1], map_.dimensions())) > kMostKeys)
      return false;
  return !session_.too_slow(cost_of(scan));
}

bool CellsOnce::set_taken(const Scan& scan, Taken taken, MapBackend& host) {
  taken_ = {};
  std::vector<CellShare> shares;
  Box box;
  for (std::size_t i = 0; i < taken.count; ++i) host.shares(scan, taken.frames[i], shares);
  for (const CellShare& share : shares) box = hull(box, box_of(share.cell));
  if (shares.empty()) return true;
  if (cells_in(box) * sizeof(float) > double(session_.scratch_bytes())) return false;
  std::vector<float> largest(box.size());
  for (const auto& [cell, share] : shares) {
    float& kept = largest[offset_in(box, cell)];
    kept = std::max(kept, float(share));
  }
  taken_ = dense_values(taken_shares_.assign_copy(largest, session_.stream()), box);
  return true;
}

void CellsOnce::add_shares(const ScanJob& job, const Beams& beams, const ScanTotals& totals) {
  taken_ = {};
  raise_shares(job, beams, {}, totals);
  session_.workers().advance(job.beams());
}

void CellsOnce::compute(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                        double* mi) {
  std::size_t most_beams = 1;
  for (std::size_t i = 0; i < groups; ++i)
    most_beams = std::max(most_beams, (starts[i + 1] - starts[i]) * scan.beams());
  const BeamRules rules = tables_.rules(most_beams);
  for (std::size_t first = 0; first < groups;) {
    const std::size_t count = plan_batch(scan, frames, starts + first, groups - first);
    const ScanJob job{scan, frames + starts[first], host_groups_.size(), rules};
    if (!compute_batch(job, count, Session::scale_for(rules, double(most_beams)), mi + first)) continue;
    session_.workers().advance(job.beams());
    first += count;
  }
}

std::size_t CellsOnce::plan_batch(const Scan& scan, const Frame* frames, const std::size_t* starts,
                                  std::size_t groups) {
  host_groups_.clear();
  double keys = 0;
  std::size_t count = 0;
  for (; count < groups; ++count) {
    const Box box = scan.box_around(frames + starts[count], frames + starts[count + 1], map_.dimensions());
    const std::size_t frame_count = starts[count + 1] - starts[0];
    if (count > 0 && (keys + cells_in(box) > kMostKeys || frame_count > session_.most_frames() ||
                      slots_for(frame_count * scan.beams()) > double(most_slots())))
      break;
    const CellKey row = box.width;
    const CellKey slice = row * box.height;
    for (std::size_t i = starts[count]; i < starts[count + 1]; ++i) {
      const CellIndex cell = frames[i].cell();
      host_groups_.push_back({1 + CellKey(keys) + offset_in(box, cell), row, slice, int(count)});
    }
    keys += cells_in(box);
  }
  return count;
}

bool CellsOnce::compute_batch(const ScanJob& job, std::size_t groups, float scale, double* mi) {
  Stream& stream = session_.stream();
  const double parts = std::ceil(slots_for(job.beams()) / double(most_slots()));
  const auto size = unsigned(slots_for(job.beams()) / parts) / 4 * 4;
  slots_.reserve(size);
  host_sums_.resize(groups + 1);
  stream.clear(sums_.reserve(host_sums_.size()), host_sums_.size());
  const Beams beams = beams_.upload(job);
  groups_.assign(host_groups_.data(), host_groups_.size(), stream);
  for (ShareTable table{slots_.data(), size, unsigned(parts), 0, sums_.data() + groups, 0};
       table.part < table.parts; ++table.part) {
    table.most_filled += size / 4 * 3;
    stream.clear(table.slots, size);
    raise_shares(job, beams, table, {sums_.data(), beams.beams, scale});
  }
  stream.download(host_sums_.data(), sums_.data(), host_sums_.size());
  if (host_sums_.back() >= kTableIsFull) {
    cells_of_beam_ *= 4;
    return false;
  }
  cells_of_beam_ = std::max({0.25, cells_of_beam_ / 4, double(host_sums_.back()) / double(job.beams() + 1)});
  for (std::size_t i = 0; i < groups; ++i) mi[i] = double(host_sums_[i]) / scale;
  return true;
}

void CellsOnce::raise_shares(const ScanJob& job, const Beams& beams, const ShareTable& table,
                             const ScanTotals& totals) {
  const BeamRules rules = session_.on_device(job.rules);
  const Cost cost = cost_of(job.scan);
  const std::size_t most =
      session_.most_threads(cost, job.scan.longest_beam * (sizeof(CellKey) + 2 * sizeof(float)));
  const BoxValues weights = map_.weights(session_.stream());
  map_.with_view(session_.stream(), [&](const auto& view) {
    session_.in_slices(job.beams(), most, cost.work(), [&](std::size_t first, std::size_t count) {
      const Slice slice = Session::slice(session_.queue(), first, count, cost);
      const std::size_t cells = count * job.scan.longest_beam;
      auto* places = session_.scratch<CellKey>(2 * cells);
      auto* floats = reinterpret_cast<float*>(places + cells);
      const TracedCells traced{floats, floats + cells, places, traced_.reserve(count)};
      session_.run(TraceCells<std::decay_t<decltype(view)>>{view, beams, rules, traced}, slice);
      session_.run(RaiseShares{traced,
                               rules,
                               {tables_.series, rules.gains},
                               beams.frames,
                               groups_.data(),
                               weights,
                               taken_,
                               table,
                               totals},
                   slice);
    });
  });
}

}  // namespace fsmi::detail::cuda
