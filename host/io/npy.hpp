// NumPy's .npy format.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fsmi/io.hpp"

namespace fsmi::detail {

class NpyArray {
 public:
  static bool matches(std::string_view bytes) { return bytes.substr(0, 6) == "\x93NUMPY"; }

  /// Reads the header. `bytes` must outlive the array, and may be just the file's start until values are
  /// read.
  explicit NpyArray(std::string_view bytes);

  const std::vector<std::size_t>& shape() const { return shape_; }
  bool has_floats() const { return type_[0] == 'f'; }

  /// In C order.
  std::vector<float> floats() const;
  /// Of any type, with booleans as 0 and 1.
  std::vector<float> numbers() const;
  /// Signed integers as OccupancyGrid values, and booleans as 0 and 100.
  std::vector<std::int8_t> percentages() const;

 private:
  template <class Out, class Stored, class Convert>
  std::vector<Out> values(Convert convert) const;

  /// The same for any type of integer.
  template <class Out, class Convert>
  std::vector<Out> integers(Convert convert) const;

  std::string_view data_;
  std::string type_;
  bool big_endian_ = false;
  bool fortran_order_ = false;
  std::vector<std::size_t> shape_;
  std::size_t size_ = 1;
};

/// A grid from two axes, and an octree from three.
Map map_of(const NpyArray& array, const LoadOptions& options);

}  // namespace fsmi::detail
