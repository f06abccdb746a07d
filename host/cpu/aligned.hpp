#pragma once

#include <cstddef>
#include <memory>

namespace fsmi::detail {

/// The most floats that a kernel takes at once, whatever the instruction set.
constexpr int kMaxLanes = 16;

/// Floats aligned for any vector. It only grows, and does not keep or clear its contents when it does.
class AlignedFloats {
 public:
  float* reserve(std::size_t count) {
    if (count > capacity_) {
      lines_.reset();
      capacity_ = 0;
      lines_.reset(
          new Line[count / kMaxLanes + 1]);  // NOLINT(modernize-make-unique): that would touch every page
      capacity_ = count;
    }
    return data();
  }
  float* data() const { return reinterpret_cast<float*>(lines_.get()); }

 private:
  struct alignas(sizeof(float) * kMaxLanes) Line {
    float values[kMaxLanes];
  };

  std::unique_ptr<Line[]> lines_;
  std::size_t capacity_ = 0;
};

}  // namespace fsmi::detail
