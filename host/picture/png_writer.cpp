// Writes PNG files with zlib itself, since libpng packs on one thread only.
#define ZLIB_CONST
#include <zlib.h>

#include <cstring>
#include <memory>

#include "backend/workers.hpp"
#include "fsmi/io.hpp"
#include "fsmi/picture.hpp"
#include "model/check.hpp"
#include "model/portable.hpp"

namespace fsmi {
namespace {

const Bytef* bytes_of(std::string_view text) { return reinterpret_cast<const Bytef*>(text.data()); }

std::string big_endian(std::size_t value) {
  return {char(value >> 24), char(value >> 16), char(value >> 8), char(value)};
}

void append_chunk(std::string& file, const char* type, std::string_view data) {
  file += big_endian(data.size());
  const std::size_t start = file.size();
  file.append(type).append(data);
  file += big_endian(crc32(0, bytes_of(file) + start, uInt(file.size() - start)));
}

/// Some rows as deflate blocks that end on a whole byte, so that they can be joined.
struct PackedRows {
  std::string blocks;
  uLong checksum = 1;
  std::size_t size = 0;  ///< before packing
};

PackedRows pack_rows(const Picture& picture, int first, int end) {
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, deflateEnd);
  constexpr char kAsItIs = 0;
  constexpr char kLessTheRowAbove = 2;
  const std::size_t width = picture.width * sizeof(Colour);
  std::string filtered(1 + width, 0);
  PackedRows packed;
  for (int y = first; y < end; ++y) {
    // A cell is a square of equal pixels, so a row is often the same as the last.
    const auto* row = reinterpret_cast<const char*>(picture.pixels.data()) + y * width;
    const bool repeats = y > 0 && std::memcmp(row, row - width, width) == 0;
    filtered[0] = repeats ? kLessTheRowAbove : kAsItIs;
    repeats ? std::memset(&filtered[1], 0, width) : std::memcpy(&filtered[1], row, width);
    stream.next_in = bytes_of(filtered);
    stream.avail_in = uInt(filtered.size());
    packed.checksum = adler32(packed.checksum, stream.next_in, stream.avail_in);
    packed.size += filtered.size();
    do {
      char out[16384];
      stream.next_out = reinterpret_cast<Bytef*>(out);
      stream.avail_out = sizeof out;
      deflate(&stream, y + 1 == picture.height ? Z_FINISH : y + 1 == end ? Z_SYNC_FLUSH : Z_NO_FLUSH);
      packed.blocks.append(out, sizeof out - stream.avail_out);
    } while (stream.avail_out == 0);
  }
  return packed;
}

}  // namespace

std::string encode_png(const Picture& picture) {
  detail::require(picture.width > 0 && picture.height > 0 &&
                      picture.pixels.size() == std::size_t(picture.width) * picture.height,
                  "a picture of ", picture.width, " x ", picture.height, " cannot have ",
                  picture.pixels.size(), " pixels");
  constexpr int kPixelsInTask = 1 << 16;
  const int rows = detail::divide_up(kPixelsInTask, picture.width);
  std::vector<PackedRows> bands(detail::divide_up(picture.height, rows));
  detail::Workers(0, {}).run(bands.size(), [&](std::size_t band, int /*worker*/) {
    bands[band] = pack_rows(picture, int(band) * rows, std::min(picture.height, int(band + 1) * rows));
  });

  std::string file = "\x89PNG\r\n\x1A\n";
  const std::string eight_bit_rgb{8, 2, 0, 0, 0};
  append_chunk(file, "IHDR", big_endian(picture.width) + big_endian(picture.height) + eight_bit_rgb);
  uLong checksum = 1;
  for (const PackedRows& band : bands)
    checksum = adler32_combine(checksum, band.checksum, z_off_t(band.size));
  bands.front().blocks.insert(0, "\x78\x01");  // zlib's header, for its quickest level
  bands.back().blocks += big_endian(checksum);
  for (const PackedRows& band : bands) append_chunk(file, "IDAT", band.blocks);
  append_chunk(file, "IEND", "");
  return file;
}

void save_png(const std::string& path, const Picture& picture) {
  OutputFile file(path);
  file.write(encode_png(picture));
  file.commit();
}

}  // namespace fsmi
