#pragma once

#include "base/communicator.h"
#include "output/folder_lock.h"

#include <filesystem>
#include <optional>
#include <set>

namespace resolvent {

/// The folder of a run's results, locked against other runs. All is collective but changed().
class Folder {
public:
  /// Creates the folder, and makes sure that it can be written.
  Folder(const Communicator &communicator, std::filesystem::path path);
  Folder(const Folder &) = delete;
  Folder &operator=(const Folder &) = delete;

  const Communicator &communicator() const { return communicator_; }
  const std::filesystem::path &path() const { return path_; }
  std::filesystem::path operator/(const std::string &name) const { return path_ / name; }

  /// Whether a run in this folder would move the file away, or write over it. Not collective.
  bool would_replace(const std::filesystem::path &file) const;
  /// Moves all files with the names of results into a new subfolder, and returns its path; or an
  /// empty one if there are none.
  std::string set_earlier_results_aside() const;
  /// Removes what a killed run has left beyond its checkpoint: partial files, the snapshots from
  /// `first_snapshot` on, and the results that stand for a whole run.
  void discard_unfinished(long first_snapshot) const;
  void write(const std::string &name, const std::string &bytes) const;
  /// Tells of a file that this rank has written by other means than write().
  void changed(const std::string &name) const { unflushed_.insert(path_ / name); }
  /// Waits until all that was written is on the disk, and can be found there after a crash.
  void flush() const;

private:
  Communicator communicator_;
  std::filesystem::path path_;
  std::optional<FolderLock> lock_;
  mutable std::set<std::filesystem::path> unflushed_;
};

} // namespace resolvent
