// The emulated runtime is stricter than a real one:
// - a stream does its work only when it is waited for, so a missing wait gives wrong values;
// - so does a copy, from or to any kind of memory, since CUDA only says that a pageable one might be at once;
// - new memory holds garbage;
// - AddressSanitizer stops the host from touching device memory, or managed memory whose stream is busy;
// - on an integrated GPU, managed memory that is attached to no stream is closed while any is busy;
// - a kernel that is given a host pointer fails.
// As on a real one, a kernel's failure is permanent, and running out of memory is not.
#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <deque>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "emulation/emulator.hpp"

struct EmulatedStream {
  std::deque<std::function<void()>> pending;
  int device = 0;
  std::size_t begun = 0;  ///< steps so far
};

struct EmulatedEvent {
  bool reached = false;
  std::chrono::steady_clock::time_point time;
  cudaStream_t stream = nullptr;  ///< that it was last recorded on
  std::size_t steps = 0;          ///< of that, up to the record
};

namespace emulation {

Machine machine;
Counters counters;
std::size_t compare_and_swaps = 0;

namespace {

enum class Kind { device, pinned, managed, managed_by_all_streams };

struct Block {
  std::size_t bytes;
  Kind kind;
  cudaStream_t stream = nullptr;  ///< that managed memory is attached to
};

std::map<const char*, Block> blocks;
std::set<cudaStream_t> streams;
cudaError_t last_error = cudaSuccess;
int current_device = 0;
bool device_is_running = false;

bool injected_failure() { return machine.calls_until_failure > 0 && --machine.calls_until_failure == 0; }

cudaError_t fail(cudaError_t error) { return last_error = error; }

/// The status of a call that needs the context, and that may be made to fail with `injected`.
cudaError_t status_of_call(cudaError_t injected) {
  if (machine.permanent_error != cudaSuccess) return fail(machine.permanent_error);
  if (!injected_failure()) return cudaSuccess;
  if (injected == cudaErrorLaunchFailure) machine.permanent_error = injected;
  return fail(injected);
}

const Block* block_of(const void* pointer, std::size_t bytes) {
  const char* start = static_cast<const char*>(pointer);
  auto found = blocks.upper_bound(start);
  if (found == blocks.begin()) return nullptr;
  --found;
  return std::size_t(start - found->first) + bytes <= found->second.bytes ? &found->second : nullptr;
}

bool on_device(const void* pointer, std::size_t bytes) {
  const Block* block = block_of(pointer, bytes);
  return block != nullptr && (block->kind == Kind::device || block->stream != nullptr);
}

void set_access(bool running) {
  device_is_running = running;
  for (const auto& [start, block] : blocks) {
    const bool device_owns =
        block.kind == Kind::device ||
        (block.kind == Kind::managed_by_all_streams && machine.integrated && is_busy()) ||
        (streams.count(block.stream) != 0 && !block.stream->pending.empty());
    const bool is_closed = device_owns && !device_is_running;
    if (is_closed) ASAN_POISON_MEMORY_REGION(start, block.bytes);
    if (!is_closed) ASAN_UNPOISON_MEMORY_REGION(start, block.bytes);
  }
}

/// Null is the default stream.
cudaStream_t named(cudaStream_t stream) {
  static EmulatedStream default_stream;
  if (stream != nullptr) return stream;
  streams.insert(&default_stream);
  return &default_stream;
}

void run_steps(cudaStream_t stream, std::size_t end) {
  for (; stream->begun < end && !stream->pending.empty();) {
    const std::function<void()> work = std::move(stream->pending.front());
    stream->pending.pop_front();
    ++stream->begun;
    if (machine.permanent_error == cudaSuccess) work();
  }
}

void drain(cudaStream_t stream) {
  if (stream->pending.empty()) return;
  ++counters.waits;
  run_without_nvcc([&] { run_steps(stream, SIZE_MAX); });
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  if (const cudaError_t status = status_of_call(cudaErrorLaunchFailure)) return status;
  stream = named(stream);
  if (stream->device != current_device) return fail(cudaErrorInvalidValue);
  stream->pending.push_back(std::move(work));
  if (machine.integrated && stream->pending.size() == 1) set_access(false);
  return cudaSuccess;
}

cudaError_t allocate(void** memory, std::size_t bytes, Kind kind) {
  const std::size_t held = counters.bytes_held + (kind == Kind::pinned ? 0 : bytes);
  if (const cudaError_t status = status_of_call(cudaErrorMemoryAllocation)) return status;
  if (held > machine.memory) return fail(cudaErrorMemoryAllocation);
  if (posix_memalign(memory, 256, bytes) != 0) return fail(cudaErrorMemoryAllocation);
  std::memset(*memory, 0xFF, bytes);
  blocks[static_cast<char*>(*memory)] = {bytes, kind};
  if (kind == Kind::device && !device_is_running) ASAN_POISON_MEMORY_REGION(*memory, bytes);
  counters.most_bytes_held = std::max(counters.most_bytes_held, counters.bytes_held = held);
  ++(kind == Kind::device   ? counters.allocations
     : kind == Kind::pinned ? counters.pinned_allocations
                            : counters.managed_allocations);
  return cudaSuccess;
}

cudaError_t release(void* memory, bool pinned) {
  for (cudaStream_t stream : streams) drain(stream);
  const auto found = blocks.find(static_cast<char*>(memory));
  if (found == blocks.end() || (found->second.kind == Kind::pinned) != pinned) std::abort();
  if (!pinned) counters.bytes_held -= found->second.bytes;
  blocks.erase(found);
  std::free(memory);
  return cudaSuccess;
}

bool is_host_pointer(void* word) {
  if (on_device(word, 0) || streams.count(static_cast<cudaStream_t>(word)) != 0) return false;
  if (reinterpret_cast<std::uintptr_t>(word) % 4 != 0 || reinterpret_cast<std::uintptr_t>(word) >> 44 < 5)
    return false;
  if (reinterpret_cast<std::uintptr_t>(word) >> 47 != 0) return false;
#ifdef __SANITIZE_ADDRESS__
  void* start = nullptr;
  std::size_t bytes = 0;
  const std::string kind = __asan_locate_address(word, nullptr, 0, &start, &bytes);
  return kind == "stack" ||
         ((kind == "heap" || kind == "global") && word >= start && word < static_cast<char*>(start) + bytes);
#else
  return block_of(word, 0) != nullptr;
#endif
}

}  // namespace

bool is_busy() {
  return std::any_of(streams.begin(), streams.end(),
                     [](cudaStream_t each) { return !each->pending.empty(); });
}

cudaError_t enqueue_kernel(const Launch& launch, cudaStream_t stream) {
  ++counters.launches;
  counters.kernels.insert(launch.kernel);
  counters.most_blocks = std::max<std::size_t>(counters.most_blocks, launch.blocks);
  counters.device_of_last_launch = current_device;
  for (cudaStream_t other : streams)
    counters.busy_streams_at_launch += int{other != stream && !other->pending.empty()};
  if (launch.blocks <= 0) return fail(cudaErrorInvalidValue);
  const bool legal = std::none_of(launch.words.begin(), launch.words.end(), is_host_pointer);
  return enqueue(stream, [=] {
    if (launch.blocks > machine.most_sound_blocks) machine.skips_kernels = true;
    if (!legal) machine.permanent_error = cudaErrorIllegalAddress;
    if (legal && !machine.skips_kernels && !run_threads(launch))
      machine.permanent_error = cudaErrorLaunchFailure;
  });
}

}  // namespace emulation

using namespace emulation;

void run_without_nvcc(const std::function<void()>& algorithm) {
  struct Access {
    Access() { set_access(true); }
    ~Access() { set_access(false); }
  } const access;
  algorithm();
}

// NOLINTBEGIN(readability-identifier-naming): these are CUDA's names
const char* cudaGetErrorName(cudaError_t error) {
  constexpr const char* kNames[] = {"cudaSuccess",
                                    "cudaErrorInvalidValue",
                                    "cudaErrorMemoryAllocation",
                                    "cudaErrorInsufficientDriver",
                                    "cudaErrorNoDevice",
                                    "cudaErrorNoKernelImageForDevice",
                                    "cudaErrorLaunchFailure",
                                    "cudaErrorIllegalAddress"};
  return kNames[error];
}

const char* cudaGetErrorString(cudaError_t /*error*/) { return "an emulated error"; }

cudaError_t cudaGetLastError() {
  const cudaError_t last = std::exchange(last_error, cudaSuccess);
  return machine.permanent_error != cudaSuccess ? machine.permanent_error : last;
}

cudaError_t cudaGetDeviceCount(int* count) {
  ++counters.driver_loads;
  if (machine.driver != cudaSuccess) return machine.driver;
  *count = machine.devices;
  return machine.devices == 0 ? fail(cudaErrorNoDevice) : cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = current_device;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {"Emulated GPU", machine.memory, int{machine.integrated}};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int /*device*/) {
  const int values[] = {6,
                        2,
                        int{!machine.integrated},
                        int{machine.integrated},
                        int{machine.watchdog},
                        machine.multiprocessors};
  *value = values[which];
  return status_of_call(cudaErrorInvalidValue);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, const void* /*kernel*/) {
  return machine.has_kernel_image ? cudaSuccess : fail(cudaErrorNoKernelImageForDevice);
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *free = machine.memory - std::min(machine.memory, counters.bytes_held + machine.page_cache);
  *total = machine.memory;
  return status_of_call(cudaErrorInvalidValue);
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) { return allocate(memory, bytes, Kind::device); }
cudaError_t cudaMallocHost(void** memory, std::size_t bytes) { return allocate(memory, bytes, Kind::pinned); }
cudaError_t cudaMallocManaged(void** memory, std::size_t bytes, unsigned flags) {
  return allocate(memory, bytes, flags == cudaMemAttachGlobal ? Kind::managed_by_all_streams : Kind::managed);
}
cudaError_t cudaFree(void* memory) { return release(memory, false); }
cudaError_t cudaFreeHost(void* memory) { return release(memory, true); }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  if (const cudaError_t status = status_of_call(cudaErrorMemoryAllocation)) return status;
  streams.insert(*stream = new EmulatedStream{{}, current_device});
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  drain(stream);
  streams.erase(stream);
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  drain(named(stream));
  return status_of_call(cudaErrorLaunchFailure);
}

cudaError_t cudaStreamAttachMemAsync(cudaStream_t stream, void* memory, std::size_t /*bytes*/,
                                     unsigned /*flags*/) {
  return enqueue(stream, [=] { blocks.at(static_cast<char*>(memory)).stream = stream; });
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream) {
  counters.bytes_cleared += bytes;
  return on_device(memory, bytes) ? enqueue(stream, [=] { std::memset(memory, value, bytes); })
                                  : fail(cudaErrorInvalidValue);
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return cudaMemcpy2DAsync(to, bytes, from, bytes, bytes, 1, kind, stream);
}

cudaError_t cudaMemcpy2DAsync(void* to, std::size_t to_pitch, const void* from, std::size_t from_pitch,
                              std::size_t width, std::size_t rows, cudaMemcpyKind kind, cudaStream_t stream) {
  const bool upwards = kind == cudaMemcpyHostToDevice;
  if (on_device(to, (rows - 1) * to_pitch + width) != upwards ||
      on_device(from, (rows - 1) * from_pitch + width) == upwards)
    return fail(cudaErrorInvalidValue);
  (upwards ? counters.bytes_uploaded : counters.bytes_downloaded) += width * rows;
  return enqueue(stream, [=] {
    for (std::size_t row = 0; row < rows; ++row)
      std::memcpy(static_cast<char*>(to) + row * to_pitch, static_cast<const char*>(from) + row * from_pitch,
                  width);
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  if (const cudaError_t status = status_of_call(cudaErrorMemoryAllocation)) return status;
  *event = new EmulatedEvent;
  return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  for (cudaStream_t stream : streams) drain(stream);
  delete event;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  *event = {false, {}, named(stream), named(stream)->begun + named(stream)->pending.size() + 1};
  return enqueue(stream, [=] {
    event->reached = true;
    event->time = std::chrono::steady_clock::now();
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return cudaEventCreate(event);
}

// The other stream does no more than it has to.
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return enqueue(stream, [other = event->stream, steps = event->steps] {
    if (streams.count(other) != 0) run_steps(other, steps);
  });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  *milliseconds = std::chrono::duration<float, std::milli>(end->time - start->time).count();
  return start->reached && end->reached ? cudaSuccess : fail(cudaErrorInvalidValue);
}
// NOLINTEND(readability-identifier-naming)
