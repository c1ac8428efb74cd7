#pragma once

#include <filesystem>

namespace resolvent {

/// Keeps other runs out of a folder until it dies, or its process does.
///
/// NFS keeps a lock on a folder to the client, and sends only those on files to the server. So the
/// lock is POSIX's, on a file. That file stays: a run that had opened it just before its removal
/// would lock what no other run can find.
class FolderLock {
public:
  /// Throws a WriteError if another run holds the folder.
  explicit FolderLock(const std::filesystem::path &folder);

  /// The number of the error if the file could not be locked, and otherwise 0. Runs on this machine
  /// are most likely kept out even then.
  int error() const { return error_; }

private:
  struct Descriptor {
    explicit Descriptor(int opened) : number(opened) {}
    ~Descriptor();
    Descriptor(const Descriptor &) = delete;
    Descriptor &operator=(const Descriptor &) = delete;
    int number;
  };

  Descriptor folder_;
  Descriptor file_;
  int error_ = 0;
};

} // namespace resolvent
