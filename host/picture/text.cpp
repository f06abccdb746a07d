// Labels use the system's DejaVu Sans or a like font, and a plain built-in one where there is none.
#include <cmath>
#include <fstream>
#include <sstream>

#include "picture/canvas.hpp"

#define STB_TRUETYPE_IMPLEMENTATION
#define STBTT_STATIC
#include <stb_easy_font.h>
#include <stb_truetype.h>

namespace fsmi::detail {
namespace {

class Font {
 public:
  Font() {
    for (const char* name :
         {"truetype/dejavu/DejaVuSans.ttf", "dejavu-sans-fonts/DejaVuSans.ttf", "TTF/DejaVuSans.ttf",
          "truetype/liberation/LiberationSans-Regular.ttf", "truetype/noto/NotoSans-Regular.ttf"}) {
      std::ostringstream file;
      file << std::ifstream(std::string("/usr/share/fonts/") + name, std::ios::binary).rdbuf();
      bytes_ = file.str();
      found_ = bytes_.size() > 1024 &&
               stbtt_InitFont(&info_, reinterpret_cast<const unsigned char*>(bytes_.data()), 0) != 0;
      if (found_) return;
    }
  }

  const stbtt_fontinfo* info() const { return found_ ? &info_ : nullptr; }

 private:
  std::string bytes_;
  stbtt_fontinfo info_{};
  bool found_ = false;
};

void draw_outlines(Canvas& canvas, const stbtt_fontinfo* font, Point at, const std::string& words,
                   double height, double align, const Colour& colour) {
  const float scale = stbtt_ScaleForPixelHeight(font, float(height));
  const auto advance = [&](char letter) {
    int units = 0;
    stbtt_GetCodepointHMetrics(font, letter, &units, nullptr);
    return double{scale} * units;
  };
  for (const char letter : words) at.x -= align * advance(letter);
  const int baseline = int(std::lround(at.y + 0.31 * height));
  for (const char letter : words) {
    Box glyph;
    unsigned char* cover =
        stbtt_GetCodepointBitmapSubpixel(font, scale, scale, float(at.x - std::floor(at.x)), 0, letter,
                                         &glyph.width, &glyph.height, &glyph.x, &glyph.y);
    for (int y = 0; y < glyph.height && cover != nullptr; ++y)
      for (int x = 0; x < glyph.width; ++x)
        canvas.blend(int(std::floor(at.x)) + glyph.x + x, baseline + glyph.y + y, colour,
                     cover[y * glyph.width + x] / 255.0);
    stbtt_FreeBitmap(cover, nullptr);
    at.x += advance(letter);
  }
}

void draw_blocks(Canvas& canvas, Point at, std::string words, double height, double align,
                 const Colour& colour) {
  struct Vertex {
    float x, y, z;
    unsigned char colour[4];
  };
  std::vector<Vertex> vertices(64 * words.size() + 4);
  const std::size_t quads = stb_easy_font_print(0, 0, words.data(), nullptr, vertices.data(),
                                                int(vertices.size() * sizeof(Vertex)));
  const int scale = std::max(1, int(height / 10));
  const int left = int(at.x - align * scale * stb_easy_font_width(words.data()));
  for (std::size_t quad = 0; quad < quads; ++quad) {
    const Vertex& low = vertices[4 * quad];
    const Vertex& high = vertices[4 * quad + 2];
    canvas.rectangle({left + scale * int(low.x), int(at.y) + scale * (int(low.y) - 4),
                      scale * int(high.x - low.x), scale * int(high.y - low.y)},
                     colour);
  }
}

}  // namespace

void Canvas::text(Point at, const std::string& words, double height, double align, const Colour& colour) {
  static const Font font;
  std::string plain = words;
  for (char& letter : plain) letter = letter >= ' ' && letter < 127 ? letter : '?';
  if (font.info() != nullptr) {
    draw_outlines(*this, font.info(), at, plain, height, align, colour);
  } else {
    draw_blocks(*this, at, plain, height, align, colour);
  }
}

}  // namespace fsmi::detail
