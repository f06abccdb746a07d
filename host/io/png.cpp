#include <png.h>

#include <csetjmp>
#include <cstring>

#include "io/image.hpp"
#include "io/input.hpp"
#include "map/common.hpp"

namespace fsmi {
namespace detail {
namespace {

constexpr std::size_t kBestDeflateRatio = 1032;

class PngReader {
 public:
  explicit PngReader(std::string_view bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, const char*) {})),
        info_(png_create_info_struct(png_)) {}
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  GreyImage read() {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, on_read);
    png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    guarded([&] { png_read_info(png_, info_); });
    const std::size_t width = png_get_image_width(png_, info_);
    const std::size_t height = png_get_image_height(png_, info_);
    validate_grid_size(std::int64_t(width), std::int64_t(height));
    require(png_get_rowbytes(png_, info_) * height <= kBestDeflateRatio * rest_.size(),
            "the image is cut short: its file is too small for ", width, " x ", height, " pixels");

    int passes = 1;
    guarded([&] {
      png_set_expand(png_);

      passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    const int channels = png_get_channels(png_, info_);
    const std::size_t row_bytes = png_get_rowbytes(png_, info_);
    std::vector<std::uint8_t> rows(row_bytes * (passes > 1 ? height : 1));
    GreyImage image{int(width), int(height), {}};
    for (int pass = 0; pass < passes; ++pass) {
      for (std::size_t y = 0; y < height; ++y) {
        std::uint8_t* row = &rows[passes > 1 ? y * row_bytes : 0];
        guarded([&] { png_read_row(png_, row, nullptr); });
        if (pass < passes - 1) continue;
        if (row_bytes > width * channels)  // 16 bits, which nav2 rounds down
          for (std::size_t i = 0; i < width * channels; ++i)
            row[i] = std::uint8_t(png_get_uint_16(row + 2 * i) / 257);
        image.append(row, width, channels);
      }
    }
    guarded([&] { png_read_end(png_, nullptr); });
    return image;
  }

 private:
  /// libpng reports errors by longjmp, which must not cross anything that has a destructor.
  template <class Call>
  __attribute__((noinline)) void guarded(const Call& call) {
    if (setjmp(png_jmpbuf(png_)) != 0) refuse("the PNG image is damaged: ", +message_);
    call();
  }

  static void on_error(png_structp png, const char* message) {
    auto* reader = static_cast<PngReader*>(png_get_error_ptr(png));
    std::snprintf(reader->message_, sizeof reader->message_, "%s", message);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, std::size_t count) {
    std::string_view& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "it is cut short");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  char message_[128] = {};
  png_structp png_;
  png_infop info_;
};

}  // namespace

void check_png_size(std::string_view head) {
  const auto* size = reinterpret_cast<png_const_bytep>(head.data()) + 16;  // the first chunk starts with it
  if (head.size() >= 24) validate_grid_size(png_get_uint_32(size), png_get_uint_32(size + 4));
}

GreyImage decode_png(std::string_view bytes) { return PngReader(bytes).read(); }

}  // namespace detail
}  // namespace fsmi
