// libjpeg reports errors by a call that must not return, so each use of it is in a function of its own that
// holds nothing with a destructor, and is left by longjmp.
#include "io/image.hpp"
#include "map/common.hpp"

#ifdef FSMI_WITH_JPEG

#include <csetjmp>
#include <cstdio>

// It needs <cstdio> first.
#include <jpeglib.h>

namespace fsmi::detail {
namespace {

class JpegReader {
 public:
  JpegReader() {
    info_.err = jpeg_std_error(&errors_);
    info_.client_data = this;
    errors_.error_exit = fail;
    // A warning means damaged data, which libjpeg would fill in with grey.
    errors_.emit_message = [](j_common_ptr info, int severity) {
      if (severity < 0) fail(info);
    };
    progress_.progress_monitor = [](j_common_ptr info) {
      constexpr int kMostScans = 100;  // each costs a pass over the image, and real files have about ten
      if (reinterpret_cast<j_decompress_ptr>(info)->input_scan_number > kMostScans)
        stop(info, "it has too many scans");
    };
  }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&info_); }

  GreyImage read(std::string_view bytes) {
    guarded([&] {
      jpeg_create_decompress(&info_);
      info_.progress = &progress_;
      jpeg_mem_src(&info_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
      jpeg_read_header(&info_, TRUE);
    });
    validate_grid_size(info_.image_width, info_.image_height);
    GreyImage image{int(info_.image_width), int(info_.image_height), {}, true};
    // Each block of 8 x 8 takes at least a bit.
    require(double(image.width) * image.height <= 512 * double(bytes.size()),
            "the image is cut short: ", bytes.size(), " bytes cannot hold ", image.width, " x ", image.height,
            " pixels");
    require(info_.num_components != 4, "a CMYK JPEG is not supported; save the image as PNG");
    if (info_.jpeg_color_space == JCS_YCbCr) info_.out_color_space = JCS_GRAYSCALE;
    guarded([&] { jpeg_start_decompress(&info_); });
    std::vector<std::uint8_t> row(std::size_t(image.width) * info_.output_components);
    for (int y = 0; y < image.height; ++y) {
      JSAMPROW samples = row.data();
      guarded([&] { jpeg_read_scanlines(&info_, &samples, 1); });
      image.append(samples, image.width, info_.output_components);
    }
    return image;
  }

 private:
  static JpegReader& of(j_common_ptr info) { return *static_cast<JpegReader*>(info->client_data); }

  [[noreturn]] static void stop(j_common_ptr info, const char* cause) {
    std::snprintf(of(info).message_, sizeof message_, "%s", cause);
    std::longjmp(of(info).return_, 1);
  }

  [[noreturn]] static void fail(j_common_ptr info) {
    char cause[JMSG_LENGTH_MAX];
    info->err->format_message(info, cause);
    stop(info, cause);
  }

  template <class Call>
  void guarded(const Call& call) {
    if (setjmp(return_) != 0) refuse("the image is cut short or malformed: ", message_);
    call();
  }

  jpeg_decompress_struct info_{};
  jpeg_error_mgr errors_{};
  jpeg_progress_mgr progress_{};
  std::jmp_buf return_{};
  char message_[JMSG_LENGTH_MAX] = {};
};

}  // namespace

GreyImage decode_jpeg(std::string_view bytes) { return JpegReader().read(bytes); }

}  // namespace fsmi::detail

#else

fsmi::detail::GreyImage fsmi::detail::decode_jpeg(std::string_view /*bytes*/) {
  refuse("this build cannot read JPEG; install libjpeg and build again, or save the image as PNG");
}

#endif
