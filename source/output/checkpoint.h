#pragma once

#include "base/types.h"
#include "input/input_error.h"
#include "output/folder.h"

#include <cstdint>
#include <optional>

namespace resolvent {

/// The format is described in docs/files.md.
constexpr std::uint64_t checkpoint_version = 1;

/// Replaces checkpoint.bin, which becomes checkpoint.previous.bin. Each key has a value in each of
/// the fields. All that was written to the folder reaches the disk first. Collective.
void write_checkpoint(const Folder &folder, const std::string &header,
                      const std::vector<std::uint64_t> &keys,
                      const std::vector<Vector<double>> &fields);

/// A checkpoint whose checksum is right.
class Checkpoint {
public:
  /// The newest sound one, if there is any file. `notes` gets a line for each damaged one; if all
  /// are damaged that is an InputError. Collective.
  static std::optional<Checkpoint> find(const Folder &folder, std::vector<std::string> &notes);

  /// The newest one in the folder of another run, which is left as it is. Collective.
  static Checkpoint open(const Communicator &communicator, const Setting &folder);

  const std::filesystem::path &path() const { return path_; }
  const std::string &header() const { return header_; }
  /// The values for these keys. Each rank reads through the file, and keeps its own. The `advice`
  /// is for a key that it lacks. Collective.
  std::vector<Vector<double>> fields(const Communicator &communicator,
                                     const std::vector<std::uint64_t> &keys,
                                     const std::string &advice) const;

private:
  std::filesystem::path path_;
  std::string header_;
};

} // namespace resolvent
