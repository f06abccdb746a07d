// NVRTC has no standard library and no runtime API, so this declares what the kernel files mention of them.
// Host code in those files is only parsed. The device code that they hold needs nothing from here but types.
#pragma once

// NOLINTBEGIN: these are the standard's names, and CUDA's
#define FLT_MAX 3.402823466e+38F
#define INT32_MAX 2147483647
#define INT64_MAX 9223372036854775807L

namespace std {

using size_t = unsigned long;
using ptrdiff_t = long;
using int8_t = signed char;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using int64_t = long;
using uint64_t = unsigned long;
using uintptr_t = unsigned long;
using ::abs;
using ::asin;
using ::atan2;
using ::hypot;

template <class A, class B>
struct is_same {
  static constexpr bool value = false;
};
template <class A>
struct is_same<A, A> {
  static constexpr bool value = true;
};

template <bool, class A, class B>
struct conditional {
  using type = A;
};
template <class A, class B>
struct conditional<false, A, B> {
  using type = B;
};
template <bool kCondition, class A, class B>
using conditional_t = typename conditional<kCondition, A, B>::type;

template <class T>
T decayed(T);
template <class T>
T declval();
template <class T>
using decay_t = decltype(decayed(declval<T>()));

template <class T>
struct vector {
  const T* data() const;
  size_t size() const;
};
template <class T>
struct deque {};

}  // namespace std

cudaError_t cudaLaunchKernel(const void*, dim3, dim3, void**, size_t, cudaStream_t);
cudaError_t cudaMemcpyAsync(...);
cudaError_t cudaMemcpy2DAsync(...);
cudaError_t cudaMemsetAsync(...);
cudaError_t cudaStreamAttachMemAsync(...);
// NOLINTEND
