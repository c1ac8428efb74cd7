#pragma once

#include <filesystem>
#include <string_view>

namespace resolvent {

/// A file that appears under its name only once it is whole.
class AtomicFile {
public:
  explicit AtomicFile(std::filesystem::path path);
  ~AtomicFile();
  AtomicFile(const AtomicFile &) = delete;
  AtomicFile &operator=(const AtomicFile &) = delete;

  /// Never throws, so that a rank that collects from others keeps doing so.
  void write(std::string_view bytes);
  /// Waits for the disk. Throws a WriteError if anything has failed.
  void flush();
  /// Throws a WriteError if anything has failed.
  void commit();

  static constexpr const char *partial_suffix = ".partial";

private:
  void check() const;

  std::filesystem::path path_;
  std::filesystem::path partial_path_;
  int descriptor_;
  int error_ = 0;
};

void write_file(const std::filesystem::path &path, std::string_view bytes);
/// Appends all of the bytes, or none.
void append_to_file(const std::filesystem::path &path, std::string_view bytes);
/// Waits until a file's bytes, or a folder's list of names, are on the disk.
void flush_to_disk(const std::filesystem::path &path);
[[noreturn]] void fail_to_write(const std::filesystem::path &path, int error);

} // namespace resolvent
