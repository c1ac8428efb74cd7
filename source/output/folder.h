#pragma once

#include "krylov/communicator.h"

#include <filesystem>

namespace resolvent {

/// The folder of a run's results, locked against other runs. All is collective.
class Folder {
public:
  /// Creates the folder, and makes sure that it can be written.
  Folder(const Communicator &communicator, std::filesystem::path path);
  ~Folder();
  Folder(const Folder &) = delete;
  Folder &operator=(const Folder &) = delete;

  const Communicator &communicator() const { return communicator_; }
  const std::filesystem::path &path() const { return path_; }
  std::filesystem::path operator/(const std::string &name) const { return path_ / name; }

  /// Moves all files with the names of results into a new subfolder, and returns its path; or an
  /// empty one if there are none.
  std::string set_earlier_results_aside() const;
  /// Removes what a killed run has left beyond its checkpoint: partial files, the snapshots from
  /// `first_snapshot` on, and the results that stand for a whole run.
  void discard_unfinished(long first_snapshot) const;
  void write(const std::string &name, const std::string &bytes) const;

private:
  Communicator communicator_;
  std::filesystem::path path_;
  int lock_ = -1;
};

} // namespace resolvent
