// CUDA's runtime behind exceptions and destructors. It uses nothing newer than CUDA 10.2. C++14.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <deque>
#include <vector>

#define FSMI_CHECK(call) ::fsmi::detail::cuda::check(call, #call)

namespace fsmi {
namespace detail {
namespace cuda {

/// Throws DeviceError, with the cause and the call's name, unless it succeeded.
void check(cudaError_t status, const char* call);

/// CUDA does not survive fork. After note_process, require_same_process throws DeviceError in any child.
void note_process();
void require_same_process();

/// Makes a device current for a while, and then the caller's again.
class DeviceScope {
 public:
  explicit DeviceScope(int device);
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

 private:
  int previous_ = 0;
};

class Stream {
 public:
  Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// The handle, for putting work on the stream, which from then on counts as busy.
  cudaStream_t get() {
    busy_ = true;
    return stream_;
  }
  /// Costs nothing if there has been no work since the last.
  void wait();
  /// The same for a destructor. A failure here is sticky, so the next checked call reports it.
  void finish() noexcept;

  /// Puts what `enqueue` puts on this stream after the work on another, and before what comes on that later.
  /// It waits only if the device has the host's memory to read.
  template <class Enqueue>
  void within(cudaStream_t other, Enqueue enqueue) {
    order(other, get());
    is_timed_ = false;  // since nothing may come to collect the times
    try {
      enqueue();
    } catch (...) {
      is_timed_ = true;
      finish();
      throw;
    }
    is_timed_ = true;
    order(get(), other);
    if (reads_host_) wait();
  }

  /// The device may read the values at any time until the next wait, whatever kind of memory they are in.
  template <class T>
  void upload(T* device, const T* host, std::size_t count) {
    reads_host_ = true;
    if (count > 0)
      FSMI_CHECK(cudaMemcpyAsync(device, host, count * sizeof(T), cudaMemcpyHostToDevice, get()));
  }
  /// A copy that lasts until the next wait, to upload in place of values that will not.
  const void* keep(const void* values, std::size_t bytes);
  /// Rows of `width` values, which start `stride` apart. They too are read until the next wait.
  template <class T>
  void copy_rows(T* to, std::size_t to_stride, const T* from, std::size_t from_stride, std::size_t width,
                 std::size_t rows, cudaMemcpyKind kind) {
    reads_host_ = true;
    if (rows == 1 || (to_stride == width && from_stride == width)) {  // pitches have a limit
      FSMI_CHECK(cudaMemcpyAsync(to, from, rows * width * sizeof(T), kind, get()));
    } else {
      FSMI_CHECK(cudaMemcpy2DAsync(to, to_stride * sizeof(T), from, from_stride * sizeof(T),
                                   width * sizeof(T), rows, kind, get()));
    }
  }
  /// Returns once the values have arrived.
  template <class T>
  void download(T* host, const T* device, std::size_t count) {
    FSMI_CHECK(cudaMemcpyAsync(host, device, count * sizeof(T), cudaMemcpyDeviceToHost, get()));
    wait();
  }
  template <class T>
  void clear(T* device, std::size_t count) {
    FSMI_CHECK(cudaMemsetAsync(device, 0, count * sizeof(T), get()));
  }

  /// Adds the device's time for what `enqueue` puts on the stream to kernel_seconds(), by the next wait.
  template <class Enqueue>
  void timed(Enqueue enqueue) {
    if (!is_timed_) return enqueue();
    mark(marked_);
    enqueue();
    mark(marked_ + 1);
    marked_ += 2;
  }
  double kernel_seconds() const { return kernel_seconds_; }

 private:
  void mark(std::size_t index);
  void order(cudaStream_t first, cudaStream_t second);

  cudaStream_t stream_ = nullptr;
  cudaEvent_t ordering_ = nullptr;
  bool busy_ = false, reads_host_ = false, is_timed_ = true;
  std::vector<std::vector<char>> copies_;
  std::size_t copies_in_use_ = 0, copied_bytes_ = 0;
  std::vector<cudaEvent_t> events_;
  std::size_t marked_ = 0;
  double kernel_seconds_ = 0;
};

enum class MemoryKind { device, pinned, managed };

/// Memory that only grows, and does not keep its contents when it does.
class Allocation {
 public:
  explicit Allocation(MemoryKind kind = MemoryKind::device) : kind_(kind) {}
  Allocation(const Allocation&) = delete;
  Allocation& operator=(const Allocation&) = delete;
  ~Allocation() { free(); }

  /// Returns whether the memory is new. Growing stops the whole device, so it then takes some more than it
  /// needs.
  bool reserve(std::size_t bytes);
  void release() { FSMI_CHECK(free()); }
  void* data() const { return data_; }
  std::size_t bytes() const { return bytes_; }

 private:
  cudaError_t free();

  MemoryKind kind_;
  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

template <class T>
class DeviceArray {
 public:
  T* reserve(std::size_t count) {
    memory_.reserve(count * sizeof(T));
    return data();
  }
  /// As Stream::upload.
  T* assign(const T* values, std::size_t count, Stream& stream) {
    stream.upload(reserve(count), values, count);
    return data();
  }
  /// For values that may change or go before the stream's next wait.
  T* assign_copy(const std::vector<T>& values, Stream& stream) {
    return assign(static_cast<const T*>(stream.keep(values.data(), values.size() * sizeof(T))), values.size(),
                  stream);
  }
  void release() { memory_.release(); }
  T* data() const { return static_cast<T*>(memory_.data()); }
  std::size_t capacity() const { return memory_.bytes() / sizeof(T); }

 private:
  Allocation memory_;
};

/// Values that the host fills while other streams run. A discrete GPU copies them from pinned memory. An
/// integrated one reads them in place from managed memory, since a TX2 does not cache pinned memory.
template <class T>
class StagingArray {
 public:
  StagingArray(Stream& stream, bool integrated)
      : stream_(stream),
        integrated_(integrated),
        host_(integrated ? MemoryKind::managed : MemoryKind::pinned) {}

  /// The stream must be idle.
  T* fill(std::size_t count) {
    count_ = count;
    const std::size_t bytes = (count + 1) * sizeof(T);
    if (bytes > host_.bytes() && host_.reserve(bytes + bytes / 4)) attached_ = false;
    if (integrated_ && !attached_) {
      // Without this, the host may not touch managed memory while any kernel runs.
      FSMI_CHECK(cudaStreamAttachMemAsync(stream_.get(), host_.data(), 0, cudaMemAttachSingle));
      stream_.wait();
      attached_ = true;
    }
    if (!integrated_) device_.reserve(host_.bytes() / sizeof(T));
    return static_cast<T*>(host_.data());
  }

  const T* send() {
    const T* values = static_cast<const T*>(host_.data());
    return integrated_ ? values : device_.assign(values, count_, stream_);
  }

 private:
  Stream& stream_;
  bool integrated_;
  bool attached_ = false;
  Allocation host_;
  DeviceArray<T> device_;
  std::size_t count_ = 0;
};

/// Thrust's temporary memory, kept from call to call.
class ThrustPool {
 public:
  using value_type = char;

  char* allocate(std::ptrdiff_t bytes);
  void deallocate(const char* memory, std::size_t bytes);

 private:
  struct Block {
    Allocation memory;
    bool in_use = false;
  };
  std::deque<Block> blocks_;
};

}  // namespace cuda
}  // namespace detail
}  // namespace fsmi
