#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <system_error>
#include <utility>

#include "io/input.hpp"

namespace fsmi {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = 1 << 20;

void check(bool succeeded, const std::string& path) {
  if (!succeeded) detail::refuse(path, ": cannot write it: ", std::generic_category().message(errno));
}

/// A link stays a link, and what it points to is replaced.
std::string behind_links(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

/// Pipes and devices cannot be replaced, only written to.
bool is_stream(const std::string& path) {
  std::error_code error;
  return fs::is_other(path, error);
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)), target_(behind_links(path_)) {
  std::error_code error;
  detail::require(!path_.empty() && !fs::is_directory(path_, error), "'", path_,
                  "' is a folder or empty, not a file name");
  check(::access(path_.c_str(), W_OK) == 0 || errno == ENOENT, path_);
  if (is_stream(path_)) return;
  // A trial only: a process that is killed while it computes should leave nothing behind.
  open();
  ::close(std::exchange(descriptor_, -1));
  ::unlink(std::exchange(temporary_, {}).c_str());
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

std::string OutputFile::extension() const { return detail::lower_case(fs::path(path_).extension().string()); }

void OutputFile::open() {
  if (is_stream(path_)) return check((descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC)) >= 0, path_);
  static std::atomic<unsigned> serial{0};
  std::string name;
  do {
    name = fs::path(target_).parent_path() / detail::text(".fsmi-", ::getpid(), "-", serial++);
    descriptor_ = ::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor_ < 0 && errno == EEXIST);
  check(descriptor_ >= 0, path_);
  temporary_ = name;
  struct stat old {};
  if (::stat(target_.c_str(), &old) == 0) ::fchmod(descriptor_, old.st_mode & 0777);
}

void OutputFile::write(std::string_view bytes) {
  for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), kBufferBytes))) {
    buffer_ += bytes.substr(0, kBufferBytes);
    if (buffer_.size() >= kBufferBytes) drain();
  }
}

void OutputFile::drain() {
  detail::check_cancelled();
  if (descriptor_ < 0) open();
  while (!buffer_.empty()) {
    const ssize_t written = ::write(descriptor_, buffer_.data(), buffer_.size());
    check(written >= 0 || errno == EINTR, path_);
    buffer_.erase(0, std::max<ssize_t>(written, 0));
  }
}

void OutputFile::flush() {
  drain();
  check(temporary_.empty() || ::fsync(descriptor_) == 0, path_);
}

void OutputFile::commit() {
  flush();
  check(::close(std::exchange(descriptor_, -1)) == 0, path_);
  check(temporary_.empty() || ::rename(temporary_.c_str(), target_.c_str()) == 0, path_);
  temporary_.clear();
}

}  // namespace fsmi
