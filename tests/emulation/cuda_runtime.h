// Stands in for CUDA's header, so that the real kernels and pipeline compile as plain C++ and run on the CPU.
// It declares only calls that CUDA 10.2 has and a TX2 supports, so using any other fails to compile.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <utility>
#include <vector>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): these are CUDA's names
#define CUDART_VERSION 10020
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(...)
#ifndef __device__
#define __device__
#define __host__
#endif

enum cudaError_t {
  cudaSuccess,
  cudaErrorInvalidValue,
  cudaErrorMemoryAllocation,
  cudaErrorInsufficientDriver,
  cudaErrorNoDevice,
  cudaErrorNoKernelImageForDevice,
  cudaErrorLaunchFailure,
  cudaErrorIllegalAddress,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum cudaDeviceAttr {
  cudaDevAttrComputeCapabilityMajor,
  cudaDevAttrComputeCapabilityMinor,
  cudaDevAttrConcurrentManagedAccess,
  cudaDevAttrIntegrated,
  cudaDevAttrKernelExecTimeout,
  cudaDevAttrMultiProcessorCount,
};
constexpr unsigned cudaStreamNonBlocking = 1, cudaEventDisableTiming = 2, cudaMemAttachGlobal = 1,
                   cudaMemAttachHost = 2, cudaMemAttachSingle = 4;

struct alignas(16) float4 {
  float x, y, z, w;
};

using cudaStream_t = struct EmulatedStream*;
using cudaEvent_t = struct EmulatedEvent*;
struct cudaFuncAttributes {};
struct cudaDeviceProp {
  char name[256];
  std::size_t totalGlobalMem;
  int integrated;
};

const char* cudaGetErrorString(cudaError_t error);
const char* cudaGetErrorName(cudaError_t error);
cudaError_t cudaGetLastError();
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int device);
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* kernel);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaMallocHost(void** memory, std::size_t bytes);
cudaError_t cudaMallocManaged(void** memory, std::size_t bytes, unsigned flags);
cudaError_t cudaFree(void* memory);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamAttachMemAsync(cudaStream_t stream, void* memory, std::size_t bytes, unsigned flags);
cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemcpy2DAsync(void* to, std::size_t to_pitch, const void* from, std::size_t from_pitch,
                              std::size_t width, std::size_t rows, cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t cudaEventCreate(cudaEvent_t* event);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end);

namespace emulation {

struct Index {
  unsigned x;
};

extern std::size_t compare_and_swaps;  ///< by all kernels so far

struct Launch {
  std::function<void()> thread;
  std::uintptr_t kernel;  ///< its address
  int blocks, threads;
  std::vector<void*> words;  ///< its arguments
};

cudaError_t enqueue_kernel(const Launch& launch, cudaStream_t stream);
/// What every lane offers.
std::array<unsigned long long, 32> exchange_in_warp(unsigned long long value);

template <class T>
void append_words(T argument, std::vector<void*>& words) {
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&argument);
#endif
  const std::size_t before = words.size();
  words.resize(before + (sizeof(T) + 7) / 8);
  std::memcpy(&words[before], &argument, sizeof(T));
}

}  // namespace emulation

extern emulation::Index threadIdx, blockIdx, blockDim, gridDim;

template <class... Arguments>
cudaError_t launch_without_nvcc(void (*kernel)(Arguments...), int blocks, int threads, cudaStream_t stream,
                                const Arguments&... arguments) {
  std::vector<void*> words;
  (emulation::append_words(arguments, words), ...);
  return emulation::enqueue_kernel(
      {[=] { kernel(arguments...); }, reinterpret_cast<std::uintptr_t>(kernel), blocks, threads, words},
      stream);
}

/// Runs host code with the right to touch device memory.
void run_without_nvcc(const std::function<void()>& algorithm);

inline unsigned long long __shfl_down_sync(unsigned /*mask*/, unsigned long long value, int distance) {
  const unsigned source = threadIdx.x % 32 + distance;
  const auto offered = emulation::exchange_in_warp(value);
  return source < 32 ? offered[source] : value;
}
inline unsigned __shfl_sync(unsigned /*mask*/, unsigned value, int lane) {
  return unsigned(emulation::exchange_in_warp(value)[lane]);
}
inline bool __any_sync(unsigned /*mask*/, bool vote) {
  return emulation::exchange_in_warp(vote ? 1 : 0) != std::array<unsigned long long, 32>{};
}
template <class T>
T __ldg(const T* source) {
  return *source;
}
inline int __clz(int x) { return __builtin_clz(x); }
inline int __mulhi(int a, int b) { return int(std::int64_t{a} * b >> 32); }
inline unsigned __umulhi(unsigned a, unsigned b) { return unsigned(std::uint64_t{a} * b >> 32); }
inline float __fdividef(float a, float b) { return a / b; }

// Threads take turns, so plain arithmetic is atomic.
template <class T>
T atomicAdd(T* target, T value) {
  return std::exchange(*target, *target + value);
}
template <class T>
T atomicMax(T* target, T value) {
  return std::exchange(*target, *target < value ? value : *target);
}
inline unsigned long long atomicCAS(unsigned long long* target, unsigned long long expected,
                                    unsigned long long value) {
  ++emulation::compare_and_swaps;
  const unsigned long long old = *target;
  if (old == expected) *target = value;
  return old;
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
