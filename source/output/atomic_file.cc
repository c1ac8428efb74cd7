#include "output/atomic_file.h"

#include "input/input_error.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <utility>

namespace resolvent {
namespace {

/// Returns 0, or the number of the error.
int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR)
      return errno;
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return 0;
}

/// The same. A file system that cannot be made to wait has not failed.
int wait_for_disk(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS ? 0
                                                                                          : errno;
}

} // namespace

void fail_to_write(const std::filesystem::path &path, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw WriteError(
      path.string() + ": cannot write: " + std::strerror(error) +
      (full ? "; what was written before is intact, so make room and go on with --resume"
            : "; choose a folder that you may write to with --output"));
}

AtomicFile::AtomicFile(std::filesystem::path path)
    : path_(std::move(path)), partial_path_(path_.string() + partial_suffix),
      descriptor_(open(partial_path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW, 0666)) {
  if (descriptor_ < 0)
    error_ = errno;
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) {
    close(descriptor_);
    unlink(partial_path_.c_str());
  }
}

void AtomicFile::write(std::string_view bytes) {
  if (error_ == 0)
    error_ = write_all(descriptor_, bytes);
}

void AtomicFile::check() const {
  if (error_ != 0)
    fail_to_write(path_, error_);
}

void AtomicFile::flush() {
  if (error_ == 0)
    error_ = wait_for_disk(descriptor_);
  check();
}

void AtomicFile::commit() {
  check();
  if (close(std::exchange(descriptor_, -1)) != 0 ||
      rename(partial_path_.c_str(), path_.c_str()) != 0) {
    error_ = errno;
    unlink(partial_path_.c_str());
  }
  check();
}

void write_file(const std::filesystem::path &path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void append_to_file(const std::filesystem::path &path, std::string_view bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_APPEND);
  if (descriptor < 0)
    fail_to_write(path, errno);
  const off_t length = lseek(descriptor, 0, SEEK_END);
  int error = write_all(descriptor, bytes);
  if (error != 0 && ftruncate(descriptor, length) != 0)
    error = errno;
  if (close(descriptor) != 0 && error == 0)
    error = errno;
  if (error != 0)
    fail_to_write(path, error);
}

void flush_to_disk(const std::filesystem::path &path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // The user may have moved a snapshot away, and a folder above ours may not be readable.
  if (descriptor < 0 && (errno == ENOENT || errno == EACCES))
    return;
  if (descriptor < 0)
    fail_to_write(path, errno);
  const int error = wait_for_disk(descriptor);
  close(descriptor);
  if (error != 0)
    fail_to_write(path, error);
}

} // namespace resolvent
