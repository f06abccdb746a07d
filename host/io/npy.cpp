#include "io/npy.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>

#include "io/input.hpp"

namespace fsmi {
namespace detail {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the file formats assume a little-endian machine");

constexpr const char* kTypes[] = {"f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"};

/// What follows `key:` in the header's dictionary.
std::string_view value_of(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  require(colon != std::string_view::npos, "the .npy header has no ", key);
  return trimmed(header.substr(colon + 1));
}

float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const auto fraction = float(bits & 1023);
  const float size = exponent == 31
                         ? (fraction == 0 ? HUGE_VALF : NAN)
                         : std::ldexp(fraction + (exponent > 0 ? 1024.0F : 0.0F), std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

}  // namespace

NpyArray::NpyArray(std::string_view bytes) {
  require(matches(bytes), "this is not a .npy file");
  require(bytes.size() >= 12, "the .npy header is cut short");
  require(bytes[6] >= 1 && bytes[6] <= 3, "the .npy version ", int{bytes[6]}, " is not supported");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::uint32_t length = 0;
  std::memcpy(&length, &bytes[8], start - 8);
  require(length <= bytes.size() - start, "the .npy header is cut short");
  const std::string_view header = bytes.substr(start, length);
  data_ = bytes.substr(start + length);

  std::string_view type = value_of(header, "descr");
  type = type.substr(0, type.find_first_of("'\"", 1));
  big_endian_ = type.size() > 1 && type[1] == '>';
  type_ = type.substr(std::min<std::size_t>(2, type.size()));
  require(std::count(std::begin(kTypes), std::end(kTypes), type_) == 1, "the array's dtype is ",
          in_quotes(type.substr(type.empty() ? 0 : 1)),
          "; use floats for probabilities, integers for OccupancyGrid values, or booleans");
  const std::string_view order = value_of(header, "fortran_order");
  fortran_order_ = starts_with(order, "True");
  require(fortran_order_ || starts_with(order, "False"), "the .npy header's fortran_order is malformed");

  std::string_view shape = value_of(header, "shape");
  require(starts_with(shape, "(") && shape.find(')') != std::string_view::npos,
          "the .npy header's shape is malformed");
  shape = shape.substr(1, shape.find(')') - 1);
  for (std::string_view rest = shape; !trimmed(rest).empty();) {
    const std::string_view item = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(rest.size(), item.size() + 1));
    const double extent = parse_number(item.substr(0, item.find('L'))).value_or(-1);  // Python 2 wrote 3L
    require(extent >= 1 && extent == std::floor(extent), "the array's shape ", in_quotes(shape),
            " is empty or malformed");
    require(extent * double(size_) <= double(kMaxGridCells), "the array's shape ", in_quotes(shape),
            " is over the limit of ", kMaxGridCells, " cells");
    shape_.push_back(std::size_t(extent));
    size_ *= shape_.back();
  }
}

template <class Out, class Stored, class Convert>
std::vector<Out> NpyArray::values(Convert convert) const {
  require(data_.size() >= size_ * sizeof(Stored), "the array is cut short: it needs ", size_ * sizeof(Stored),
          " bytes, but has ", data_.size());
  require(data_.size() == size_ * sizeof(Stored), "the file has more data than its array's shape");
  std::vector<Out> out(size_);
  for (std::size_t i = 0; i < size_; ++i) {
    check_cancelled(i);
    char raw[sizeof(Stored)];
    std::memcpy(raw, &data_[i * sizeof raw], sizeof raw);
    if (big_endian_) std::reverse(raw, raw + sizeof raw);
    Stored stored;
    std::memcpy(&stored, raw, sizeof raw);
    std::size_t place = i;
    if (fortran_order_) {
      place = 0;
      std::size_t rest = i;
      for (const std::size_t extent : shape_) {
        place = place * extent + rest % extent;
        rest /= extent;
      }
    }
    out[place] = convert(stored);
  }
  return out;
}

std::vector<float> NpyArray::floats() const {
  require(has_floats(), "expected floats, but the array holds integers");
  if (type_ == "f2") return values<float, std::uint16_t>(from_half);
  if (type_ == "f4") return values<float, float>([](float value) { return value; });
  return values<float, double>(
      [](double value) { return std::abs(value) > FLT_MAX ? HUGE_VALF : float(value); });
}

template <class Out, class Convert>
std::vector<Out> NpyArray::integers(Convert convert) const {
  if (type_ == "u1") return values<Out, std::uint8_t>(convert);
  if (type_ == "u2") return values<Out, std::uint16_t>(convert);
  if (type_ == "u4") return values<Out, std::uint32_t>(convert);
  if (type_ == "u8") return values<Out, std::uint64_t>(convert);
  if (type_ == "i1") return values<Out, std::int8_t>(convert);
  if (type_ == "i2") return values<Out, std::int16_t>(convert);
  return type_ == "i4" ? values<Out, std::int32_t>(convert) : values<Out, std::int64_t>(convert);
}

std::vector<float> NpyArray::numbers() const {
  if (type_ == "b1") return values<float, char>([](char value) { return value != 0 ? 1.0F : 0.0F; });
  return has_floats() ? floats() : integers<float>([](auto value) { return float(value); });
}

std::vector<std::int8_t> NpyArray::percentages() const {
  if (type_ == "b1")
    return values<std::int8_t, char>([](char value) { return std::int8_t(value != 0 ? 100 : 0); });
  return integers<std::int8_t>([](auto value) {
    if constexpr (std::is_unsigned_v<decltype(value)>) {
      require(
          value <= 100, "the array is unsigned and has the value ", +value,
          ", which is ambiguous: above 100 it may be a wrapped -1, a costmap's cost or an image's grey; save "
          "OccupancyGrid values (-1 to 100) as int8, or probabilities as floats");
    } else {
      require(value >= -1 && value <= 100, "the array has the value ", +value,
              ", but OccupancyGrid values are -1 to 100");
    }
    return std::int8_t(value);
  });
}

Map map_of(const NpyArray& array, const LoadOptions& options) {
  const std::vector<std::size_t>& shape = array.shape();
  require(shape.size() == 2 || shape.size() == 3,
          "a map needs the shape (height, width) or (depth, height, width), but this array has ",
          shape.size(), " axes");
  if (!options.resolution) refuse("a .npy map needs a resolution (--resolution)");
  if (shape.size() == 3) {
    const ArrayInfo info{int(shape[2]), int(shape[1]), int(shape[0]), *options.resolution, options.origin};
    return array.has_floats() ? Octree::from_array(info, array.floats(), options.levels)
                              : Octree::from_array(info, array.percentages(), options.levels);
  }
  const GridInfo info{
      int(shape[1]), int(shape[0]), *options.resolution, {options.origin.x, options.origin.y}};
  return array.has_floats() ? Grid(info, array.floats(), options.levels)
                            : Grid(info, array.percentages(), options.levels);
}

}  // namespace detail

void write_npy(OutputFile& file, const std::vector<float>& values, const std::vector<std::size_t>& shape) {
  std::string header = "{'descr': '<f4', 'fortran_order': False, 'shape': (";
  std::size_t size = 1;
  for (const std::size_t extent : shape) {
    header += std::to_string(extent) + ", ";
    size *= extent;
  }
  detail::require(size == values.size(), "the shape has ", size, " cells, but there are ", values.size(),
                  " values");
  if (shape.size() > 1) header.resize(header.size() - 2);
  header += "), }";
  header.append(63 - (10 + header.size()) % 64, ' ') += '\n';
  file.write(std::string("\x93NUMPY\x01") + '\0' + char(header.size()) + char(header.size() >> 8) + header);
  file.write({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)});
}

}  // namespace fsmi
