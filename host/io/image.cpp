#include "io/image.hpp"

#include <climits>
#include <memory>

#include "io/input.hpp"
#include "map/common.hpp"

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_STATIC
#define STBI_ONLY_BMP

#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#include <stb_image.h>

namespace fsmi::detail {
namespace {

bool is_png(std::string_view bytes) { return starts_with(bytes, "\x89PNG"); }
bool is_jpeg(std::string_view bytes) { return starts_with(bytes, "\xFF\xD8\xFF"); }
bool is_bmp(std::string_view bytes) {
  return starts_with(bytes, "BM") && bytes.substr(0, 18).find('\0') != std::string_view::npos;
}
bool is_netpbm(std::string_view bytes) {
  return bytes.size() > 2 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6' &&
         (bytes[2] <= ' ' || bytes[2] == '#');
}

std::int64_t little_endian(std::string_view bytes, std::size_t at, int size) {
  require(at + size <= bytes.size(), "the BMP header is cut short");
  std::uint32_t value = 0;
  for (int i = size - 1; i >= 0; --i) value = value << 8 | std::uint8_t(bytes[at + i]);
  return std::int32_t(value);
}

/// The decoder fills a cut file up with zeros, so its size is checked here.
void check_bmp(std::string_view bytes, bool whole) {
  const int field = little_endian(bytes, 14, 4) == 12 ? 2 : 4;  // OS/2 headers are shorter
  const std::int64_t width = little_endian(bytes, 18, field);
  const std::int64_t height = std::abs(little_endian(bytes, 18 + field, field));
  const std::int64_t bits = little_endian(bytes, 20 + 2 * field, 2);
  validate_grid_size(width, height);
  const std::int64_t compression = field == 2 ? 0 : little_endian(bytes, 30, 4);
  require(compression == 0 || compression == 3, "compressed BMP files are not supported; save it as PNG");
  const std::int64_t start = little_endian(bytes, 10, 4);
  require(start >= 26 && bits > 0, "the BMP header is malformed");
  const std::int64_t size = start + (width * bits + 31) / 32 * 4 * height;
  require(!whole || size <= std::int64_t(bytes.size()), "the image is cut short: it needs ", size,
          " bytes, but has ", bytes.size());
}

GreyImage decode_bmp(std::string_view bytes) {
  require(bytes.size() <= INT_MAX, "the image file is over 2 GB; save it as PNG or PGM");
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  GreyImage image;
  int channels = 0;
  check_bmp(bytes, true);
  const std::unique_ptr<stbi_uc, void (*)(void*)> samples(
      stbi_load_from_memory(data, int(bytes.size()), &image.width, &image.height, &channels, 0),
      stbi_image_free);
  if (!samples)
    refuse("the image is malformed: ", stbi_failure_reason() != nullptr ? stbi_failure_reason() : "bad data");
  image.append(samples.get(), std::size_t(image.width) * image.height, channels);
  return image;
}

}  // namespace

void GreyImage::append(const std::uint8_t* samples, std::size_t count, int channels) {
  check_cancelled();
  if (channels == 1) {
    pixels.insert(pixels.end(), samples, samples + count);
    return;
  }
  for (std::size_t i = 0; i < count; ++i, samples += channels) {
    const int grey =
        channels < 3 ? samples[0] : (299 * samples[0] + 587 * samples[1] + 114 * samples[2] + 500) / 1000;
    const bool transparent = channels % 2 == 0 && samples[channels - 1] < 255;
    pixels.push_back(std::uint16_t(grey + (transparent ? kTransparent : 0)));
  }
}

bool is_image(std::string_view bytes) {
  return is_png(bytes) || is_netpbm(bytes) || is_bmp(bytes) || is_jpeg(bytes);
}

void check_image_size(std::string_view head) {
  if (is_netpbm(head)) check_netpbm_size(head);
  if (is_png(head)) check_png_size(head);
  if (is_bmp(head)) check_bmp(head, false);
}

GreyImage decode_image(std::string_view bytes) {
  require(is_image(bytes), "this is not a PNG, PGM, BMP or JPEG image");
  if (is_jpeg(bytes)) return decode_jpeg(bytes);
  return is_png(bytes) ? decode_png(bytes) : is_netpbm(bytes) ? decode_netpbm(bytes) : decode_bmp(bytes);
}

}  // namespace fsmi::detail
