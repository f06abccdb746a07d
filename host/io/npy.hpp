// NumPy's .npy format.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fsmi::detail {

class NpyArray {
 public:
  static bool matches(std::string_view bytes) { return bytes.substr(0, 6) == "\x93NUMPY"; }

  /// Reads the header. `bytes` must outlive the array, and may be just the file's start until values are
  /// read.
  explicit NpyArray(std::string_view bytes);

  const std::vector<std::size_t>& shape() const { return shape_; }
  bool is_int8() const { return type_ == "i1"; }

  /// In C order.
  std::vector<float> floats() const;
  std::vector<std::int8_t> int8s() const;

 private:
  template <class Out, class Stored, class Convert>
  std::vector<Out> values(Convert convert) const;

  std::string_view data_;
  std::string type_;
  bool big_endian_ = false;
  bool fortran_order_ = false;
  std::vector<std::size_t> shape_;
  std::size_t size_ = 1;
};

}  // namespace fsmi::detail
