#include "cuda/runtime.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <string>
#include <utility>

#include "fsmi/error.hpp"

// Destructors cannot throw. A failure in one is sticky, so the next checked call reports it.
namespace fsmi::detail::cuda {
namespace {

std::atomic<pid_t> process_with_cuda{0};

bool is_forked() { return process_with_cuda != 0 && process_with_cuda != getpid(); }

}  // namespace

void note_process() { process_with_cuda = getpid(); }

void require_same_process() {
  if (is_forked())
    throw DeviceError("CUDA was started before this process was forked, and does not survive that");
}

void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // or the application would take it for its own
  const std::string name(call);
  throw DeviceError(std::string("CUDA: ") + cudaGetErrorString(status) + " (" + cudaGetErrorName(status) +
                    " from " + name.substr(0, name.find('(')) + ")");
}

DeviceScope::DeviceScope(int device) {
  require_same_process();
  FSMI_CHECK(cudaGetDevice(&previous_));
  if (previous_ == device) {
    previous_ = -1;
  } else {
    FSMI_CHECK(cudaSetDevice(device));
  }
}

DeviceScope::~DeviceScope() {
  if (previous_ >= 0) cudaSetDevice(previous_);
}

Stream::Stream() { FSMI_CHECK(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking)); }

Stream::~Stream() {
  if (is_forked()) return;
  finish();
  for (cudaEvent_t event : events_) cudaEventDestroy(event);
  if (ordering_ != nullptr) cudaEventDestroy(ordering_);
  cudaStreamDestroy(stream_);
}

void Stream::wait() {
  if (!busy_) return;
  FSMI_CHECK(cudaStreamSynchronize(stream_));
  busy_ = reads_host_ = false;
  copies_in_use_ = copied_bytes_ = 0;
  for (std::size_t i = std::exchange(marked_, 0); i > 0; i -= 2) {
    float milliseconds = 0;
    FSMI_CHECK(cudaEventElapsedTime(&milliseconds, events_[i - 2], events_[i - 1]));
    kernel_seconds_ += milliseconds / 1e3;
  }
}

void Stream::finish() noexcept {
  if (!busy_) return;
  if (cudaStreamSynchronize(stream_) != cudaSuccess) cudaGetLastError();
  busy_ = reads_host_ = false;
  copies_in_use_ = copied_bytes_ = marked_ = 0;
}

const void* Stream::keep(const void* values, std::size_t bytes) {
  constexpr std::size_t kMostCopiedBytes = 16 << 20;
  if (copied_bytes_ > kMostCopiedBytes) wait();
  if (copies_in_use_ == copies_.size()) copies_.emplace_back();
  std::vector<char>& copy = copies_[copies_in_use_];
  copy.assign(static_cast<const char*>(values), static_cast<const char*>(values) + bytes);
  ++copies_in_use_;
  copied_bytes_ += bytes;
  return copy.data();
}

void Stream::mark(std::size_t index) {
  if (index == events_.size()) {
    cudaEvent_t event = nullptr;
    FSMI_CHECK(cudaEventCreate(&event));
    events_.push_back(event);
  }
  FSMI_CHECK(cudaEventRecord(events_[index], get()));
}

// A wait is for the event as it was last recorded before, so one serves for all.
void Stream::order(cudaStream_t first, cudaStream_t second) {
  if (ordering_ == nullptr) FSMI_CHECK(cudaEventCreateWithFlags(&ordering_, cudaEventDisableTiming));
  FSMI_CHECK(cudaEventRecord(ordering_, first));
  FSMI_CHECK(cudaStreamWaitEvent(second, ordering_, 0));
}

bool Allocation::reserve(std::size_t bytes) {
  if (bytes <= bytes_) return false;
  constexpr std::size_t kMostSlack = 8 << 20;
  if (bytes < bytes_ + bytes_ / 2) bytes += std::min(bytes / 4, kMostSlack);
  release();  // this waits for the kernels that may be using it
  void* memory = nullptr;
  if (kind_ == MemoryKind::device) FSMI_CHECK(cudaMalloc(&memory, bytes));
  if (kind_ == MemoryKind::pinned) FSMI_CHECK(cudaMallocHost(&memory, bytes));
  if (kind_ == MemoryKind::managed) FSMI_CHECK(cudaMallocManaged(&memory, bytes, cudaMemAttachHost));
  data_ = memory;
  bytes_ = bytes;
  return true;
}

cudaError_t Allocation::free() {
  if (std::exchange(bytes_, 0) == 0 || is_forked()) return cudaSuccess;
  void* memory = std::exchange(data_, nullptr);
  return kind_ == MemoryKind::pinned ? cudaFreeHost(memory) : cudaFree(memory);
}

char* ThrustPool::allocate(std::ptrdiff_t bytes) {
  const auto idle =
      std::find_if(blocks_.begin(), blocks_.end(), [](const Block& block) { return !block.in_use; });
  Block& block = idle == blocks_.end() ? blocks_.emplace_back() : *idle;
  block.memory.reserve(std::max<std::ptrdiff_t>(bytes, 1));
  block.in_use = true;
  return static_cast<char*>(block.memory.data());
}

void ThrustPool::deallocate(const char* memory, std::size_t /*bytes*/) {
  for (Block& block : blocks_)
    if (block.memory.data() == memory) block.in_use = false;
}

}  // namespace fsmi::detail::cuda
