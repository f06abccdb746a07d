#pragma once

#include <cstddef>
#include <memory>
#include <new>

#include "map/huge_pages.hpp"

namespace fsmi::detail {

/// Floats aligned for any vector. It only grows, and does not keep or clear its contents when it does.
class AlignedFloats {
 public:
  float* reserve(std::size_t count) {
    if (count <= capacity_) return data_;
    constexpr std::size_t kHugePage = 2 << 20;
    const std::size_t alignment = count * sizeof(float) >= kHugePage / 2 ? kHugePage : 64;
    const std::size_t bytes = (count * sizeof(float) + alignment - 1) / alignment * alignment;
    std::size_t room = bytes + alignment;
    capacity_ = 0;
    memory_.reset();
    memory_.reset(new char[room]);  // NOLINT(modernize-make-unique): that would touch every page
    void* start = memory_.get();
    data_ = static_cast<float*>(std::align(alignment, bytes, start, room));
    capacity_ = bytes / sizeof(float);
    prefer_huge_pages(data_, bytes);
    return data_;
  }

  template <class T>
  T* reserve_for(std::size_t count) {
    return reinterpret_cast<T*>(reserve((count * sizeof(T) + sizeof(float) - 1) / sizeof(float)));
  }

 private:
  std::unique_ptr<char[]> memory_;
  float* data_ = nullptr;
  std::size_t capacity_ = 0;
};

}  // namespace fsmi::detail
