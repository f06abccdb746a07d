#include "cuda/backend.hpp"

#include <cmath>

#include "cpu/backend.hpp"
#include "cuda/heatmaps/passes.hpp"
#include "cuda/poses/scan_sums.hpp"
#include "model/check.hpp"

namespace fsmi::detail {
namespace cuda {
namespace {

/// Makes a session's device current. On a Tegra the host may not touch the application's managed memory while
/// any kernel runs, so none does during a callback, or after the call however that ends.
class Call {
 public:
  Call(int device, Session& session)
      : device_(device), session_(session), before_callbacks_(wait_for(session)) {}
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() { session_.finish(); }

 private:
  static std::function<bool()> wait_for(Session& session) {
    if (session.shares_managed_memory() || !can_be_cancelled()) return {};
    return [&session] {
      session.wait();
      return false;
    };
  }

  DeviceScope device_;
  Session& session_;
  CancelScope before_callbacks_;  ///< as the innermost, it is asked first
};

class CudaBackend final : public MapBackend, DeviceBackend {
 public:
  CudaBackend(PreparedMap& map, const Options& options, Workers& workers)
      : device_(options.device),
        asked_(options.route),
        session_(options, workers),
        map_(map),
        tables_(options.model, map),
        resident_(map_, tables_.gains.view()),
        beams_(session_, map.map()),
        once_(session_, resident_, tables_, beams_),
        sums_(session_, map_, tables_.series, beams_, once_),
        heatmaps_(session_, map_, tables_) {
    session_.upload_tables(tables_.gains, tables_.noise);
    resident();
  }

  void score(const Scan& scan, const Frame* frames, std::size_t count, double* mi) override {
    if (!can_sum(scan)) return host().score(scan, frames, count, mi);
    sum_in_chunks(scan, frames, count, [&](std::size_t first) { sums_.download(mi + first); });
  }

  double score_one(const Scan& scan, const Frame& frame) override { return cpu().score_one(scan, frame); }

  std::vector<Ranked> best(const Scan& scan, const Frame* frames, std::size_t count, std::size_t k) override {
    if (!can_sum(scan)) return host().best(scan, frames, count, k);
    std::vector<Ranked> ranking;
    sum_in_chunks(scan, frames, count, [&](std::size_t first) { sums_.append_best(k, first, ranking); });
    keep_best(ranking, k);
    return ranking;
  }

  void score_once(const Scan& scan, const Frame* frames, const std::size_t* starts, std::size_t groups,
                  Taken taken, double* mi) override {
    const Call call(device_, session_);
    // Runs do not say which cells they are, so this needs the map on the device.
    if (resident() == nullptr || !once_.can_compute(scan, frames, starts, groups) ||
        !once_.set_taken(scan, taken, taken.count > 0 ? cpu() : *this))
      return host().score_once(scan, frames, starts, groups, taken, mi);
    once_.compute(scan, frames, starts, groups, mi);
  }

  // One pose's list of cells is less work than fetching it from the device.
  void shares(const Scan& scan, const Frame& frame, std::vector<CellShare>& shares) override {
    host().shares(scan, frame, shares);
  }

  void heatmap(const HeatmapJob& job) override {
    const Call call(device_, session_);
    can_compute(job) ? heatmaps_.compute(job, resident()) : host().heatmap(job);
  }

  DeviceBackend& device() override { return *this; }

  std::shared_ptr<void> allocate(std::size_t bytes) override {
    const DeviceScope scope(device_);
    const auto memory = std::make_shared<Allocation>();
    memory->reserve(bytes);
    return {memory, memory->data()};
  }

  void upload(void* to, const void* on_host, std::size_t bytes) override {
    at_once(
        [&] { session_.stream().upload(static_cast<char*>(to), static_cast<const char*>(on_host), bytes); });
  }

  void download(void* on_host, const void* from, std::size_t bytes) override {
    at_once([&] {
      session_.stream().download(static_cast<char*>(on_host), static_cast<const char*>(from), bytes);
    });
  }

  void fill(float* values, std::size_t count, float value) override {
    static_assert(Fill::kFloats <= kSpareFloats);
    at_once([&] { session_.run_all(Fill{values, value}, divide_up<std::size_t>(count, Fill::kFloats), {}); });
  }

  bool heatmap_in_place(const HeatmapJob& job, float scale) override {
    bool can = false;
    at_once([&] {
      if ((can = can_compute(job))) heatmaps_.compute_in_place(job, resident(), scale);
    });
    return can;
  }

  void add_up_bins(const float* planes, std::size_t plane_stride, const std::vector<std::uint32_t>& entries,
                   FieldView::Sums* sums) override {
    at_once([&] {
      auto* listed = session_.scratch<std::uint32_t>(entries.size());
      session_.stream().upload(listed, entries.data(), entries.size());
      session_.run_all(AddUpBins{planes, plane_stride, listed, sums}, entries.size(), {20});
    });
  }

  void score_in_place(const Scan& scan, const DevicePoses& given) override {
    const DeviceScope scope(device_);
    if (resident() == nullptr)
      throw DeviceError("CUDA: poses on the device need the map there too; use the route `resident`");
    if (!can_sum(scan))
      throw DeviceError("CUDA: beams of this range would take so long that the display's watchdog ends them");
    const std::size_t most =
        std::min(session_.most_frames(), std::size_t{INT32_MAX} / scan.beams());  // beams count in 32 bits
    const std::size_t numbers = resident_.dimensions() == 2 ? 3 : 6;
    session_.within(given.stream, [&] {
      for (std::size_t first = 0; first < given.count; first += most) {
        const float* poses = given.poses + first * numbers;
        sums_.compute(
            {scan, nullptr, std::min(most, given.count - first), tables_.rules(scan.beams()), poses},
            &resident_);
        sums_.write_to_device(poses, given.mi + first);
      }
    });
  }

  void look_up(const FieldView& field, const DevicePoses& given) override {
    const DeviceScope scope(device_);
    session_.within(given.stream, [&] {
      session_.run_all(LookUpField{field, given.poses, given.mi}, given.count, {4});
    });
  }

  void updated(const Box& changed) noexcept override { resident_.updated(changed); }

  void replaced() noexcept override { resident_.replaced(); }

  double kernel_seconds() const override { return session_.kernel_seconds(); }

  double guess_seconds(Work work) const override {
    const int dimensions = resident_.dimensions();
    if (!is_resident() && map_.weights().are_set()) return HUGE_VAL;
    if (work == Work::poses && map_.weights().are_set()) work = Work::once;
    // Tracing runs takes the host longer than scoring its beams outright, unless the noise is wide.
    if (!is_resident() && work == Work::poses)
      return 2.5 * guess_core_seconds(work, dimensions, 3) / session_.workers().count();
    if (!is_resident() && (work == Work::once || dimensions == 3)) return HUGE_VAL;
    constexpr double kWarpInstructions[2][kKindsOfWork] = {{40, 300, 3, 40, 0, 1.2},
                                                           {85, 1000, 6, 60, 0, 3.2}};
    return kWarpInstructions[dimensions - 2][int(work)] * (tables_.noise.reach() + 5) / 8 / session_.speed();
  }

 private:
  template <class Enqueue>
  void at_once(const Enqueue& enqueue) {
    const Call call(device_, session_);
    enqueue();
    session_.wait();
  }

  bool is_resident() const { return asked_ != Route::runs && resident_.bytes() <= session_.map_bytes(); }

  bool can_sum(const Scan& scan) const {
    if (map_.weights().are_set()) return is_resident() && !session_.too_slow(once_.cost_of(scan));
    return !session_.too_slow(Cost::of_beams(tables_.rules(1), scan.longest_beam, 2));
  }

  bool can_compute(const HeatmapJob& job) {
    return (resident() != nullptr || (resident_.dimensions() == 2 && !map_.weights().are_set())) &&
           heatmaps_.can_compute(job);
  }

  MapBackend& cpu() {
    if (!host_) host_ = make_cpu_backend(map_, tables_.model, session_.workers());
    return *host_;
  }

  /// The same, for a job that it takes over.
  MapBackend& host() {
    used_host = true;
    return cpu();
  }

  /// The map on the device, or null if the host has to trace the beams.
  ResidentMap* resident() {
    if (asked_ == Route::runs) return nullptr;
    if (resident_.bytes() <= session_.map_bytes()) return &resident_;
    if (asked_ == Route::resident)
      throw DeviceError(text("CUDA: the map needs ", resident_.bytes(), " bytes on the device, but may have ",
                             session_.map_bytes(), "; use the route `runs`, or allow more device_memory"));
    resident_.release();
    return nullptr;
  }

  template <class Take>
  void sum_in_chunks(const Scan& scan, const Frame* frames, std::size_t count, Take take) {
    const Call call(device_, session_);
    for (std::size_t first = 0; first < count; first += session_.most_frames()) {
      sums_.compute({scan, frames + first, std::min(session_.most_frames(), count - first),
                     tables_.rules(scan.beams())},
                    resident());
      take(first);
    }
  }

  int device_;
  Route asked_;  ///< who the user wants to trace the beams
  Session session_;
  PreparedMap& map_;
  MapTables tables_;
  ResidentMap resident_;
  DeviceBeams beams_;
  CellsOnce once_;
  ScanSums sums_;
  HeatmapPasses heatmaps_;
  std::unique_ptr<MapBackend> host_;
};

class CudaBatchBackend final : public BatchBackend {
 public:
  CudaBatchBackend(const Options& options, Workers& workers)
      : device_(options.device),
        model_(options.model),
        session_(options, workers),
        tables_(model_),
        pipeline_(session_) {}

  void score(const BatchSlice& slice, RunMethod method, double* mi) override {
    const Call call(device_, session_);
    tables_.prepare(slice);
    Cost cost = Cost::of_beams(tables_.rules(), slice.longest_beam);
    // A run takes `reach` steps and a series, however long it is.
    const double most_runs = *std::max_element(slice.run_counts, slice.run_counts + slice.beams);
    cost.cells = std::min(cost.cells, most_runs * (cost.reach + 8)) + most_runs + 1;
    if (session_.too_slow(cost))
      return make_cpu_backend(model_, session_.workers())->score(slice, method, mi);

    session_.stream().clear(sums_.reserve(slice.beams), slice.beams);
    session_.upload_tables(tables_.gains(), tables_.noise());
    const BeamRules rules = session_.on_device(tables_.rules());
    const ScoreRuns job{{}, {}, {}, {}, rules, {sums_.data(), 1, Session::scale_for(rules, 1)}};
    const Run* runs = slice.runs;
    for (std::size_t first = 0, end = 0; first < slice.beams; first = end) {
      std::size_t run_count = 0;
      do {
        run_count += slice.run_counts[end++];
      } while (end < slice.beams && run_count < pipeline_.most_runs() &&
               end - first < session_.most_threads(cost));
      const RunPipeline::Chunk chunk = pipeline_.stage(run_count, end - first);
      std::copy_n(runs, run_count, chunk.runs);
      std::copy_n(slice.run_counts + first, end - first, chunk.run_counts);
      std::copy_n(&tables_.noise_rows()[first], end - first, chunk.noise_rows);
      pipeline_.submit(job, first, cost);
      runs += run_count;
    }
    session_.wait();
    host_sums_.resize(slice.beams);
    session_.stream().download(host_sums_.data(), sums_.data(), slice.beams);
    for (const FixedSum sum : host_sums_) *mi++ = double(sum) / job.totals.scale;
  }

  // One thread copies the runs.
  double guess_seconds(Work /*work*/) const override { return 4e-9; }

 private:
  int device_;
  Model model_;
  Session session_;
  BatchTables tables_;
  RunPipeline pipeline_;
  DeviceArray<FixedSum> sums_;
  std::vector<FixedSum> host_sums_;
};

}  // namespace
}  // namespace cuda

std::unique_ptr<MapBackend> make_cuda_backend(PreparedMap& map, const Options& options, Workers& workers) {
  require_cuda_device(options.device);
  const cuda::DeviceScope scope(options.device);
  return std::make_unique<cuda::CudaBackend>(map, options, workers);
}

std::unique_ptr<BatchBackend> make_cuda_backend(const Options& options, Workers& workers) {
  require_cuda_device(options.device);
  const cuda::DeviceScope scope(options.device);
  return std::make_unique<cuda::CudaBatchBackend>(options, workers);
}

}  // namespace fsmi::detail
