#include "output/folder.h"

#include "input/input_error.h"
#include "output/atomic_file.h"
#include "output/console.h"

#include <unistd.h>

#include <cstring>
#include <regex>

namespace resolvent {
namespace {

namespace fs = std::filesystem;

/// The names that the program and resolvent-plot write. The first group is a snapshot's number.
const std::regex result_name(
    R"((?:solution-(\d{4,5})(?:\.\d+)?\.(?:vtu|pvtu|mtx)|solution\.(?:pvd|png|gif)|summary\.json|)"
    R"(parameters\.prm|final_state\.(?:csv|mtx)|checkpoint(?:\.previous)?\.bin|refinement\.tex|)"
    R"((?:paper|rates|snapshots|cases)\.csv|)"
    R"((?:errors|work|readings|refinement|probes|probe_rates|history|quantities|modes|frequency)\.(?:csv|png|svg)))"
    R"((\.partial)?)");

std::vector<fs::path> results_in(const fs::path &folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error))
    if (!entry.is_directory(error) &&
        std::regex_match(entry.path().filename().string(), result_name))
      files.push_back(entry.path());
  return files;
}

void check(const fs::path &path, const std::error_code &error) {
  if (error)
    fail_to_write(path, error.value());
}

} // namespace

Folder::Folder(const Communicator &communicator, fs::path path)
    : communicator_(communicator), path_(std::move(path)) {
  on_root(communicator, [&] {
    std::error_code error;
    // A new folder is an entry of the one above it.
    for (fs::path level = fs::absolute(path_, error);
         level.has_relative_path() && !fs::exists(level, error); level = level.parent_path())
      unflushed_.insert(level.parent_path());
    fs::create_directories(path_, error);
    check(path_, error);
    std::string probe = (path_ / ".resolvent-XXXXXX").string();
    const int descriptor = mkstemp(probe.data());
    if (descriptor < 0)
      fail_to_write(path_, errno);
    close(descriptor);
    unlink(probe.c_str());
    if (const int reason = lock_.emplace(path_).error(); reason != 0)
      Console(communicator, false)
          .note(path_.string() + " cannot be locked (" + std::strerror(reason) +
                "), so see to it that no other run writes there");
  });
}

bool Folder::would_replace(const fs::path &file) const {
  std::error_code absent;
  return std::regex_match(file.filename().string(), result_name) &&
         fs::equivalent(file.parent_path(), path_, absent);
}

std::string Folder::set_earlier_results_aside() const {
  std::string aside;
  on_root(communicator_, [&] {
    const std::vector<fs::path> files = results_in(path_);
    if (files.empty())
      return;
    std::error_code error;
    for (int number = 1; aside.empty() || fs::exists(aside, error); ++number)
      aside = (path_ / ("earlier-" + std::to_string(number))).string();
    fs::create_directory(aside, error);
    check(aside, error);
    // The checkpoints and the index go first, so that none is left to refer to files that are gone.
    for (const bool leading : {true, false})
      for (const fs::path &file : files)
        if ((file.extension() == ".pvd" || file.extension() == ".bin") == leading) {
          fs::rename(file, aside / file.filename(), error);
          check(file, error);
        }
    // After a crash, the earlier checkpoint must not turn up among the new results.
    flush_to_disk(aside);
    flush_to_disk(path_);
  });
  communicator_.broadcast(aside);
  return aside;
}

void Folder::discard_unfinished(long first_snapshot) const {
  on_root(communicator_, [&] {
    for (const fs::path &file : results_in(path_)) {
      const std::string name = file.filename().string();
      std::smatch parts;
      std::regex_match(name, parts, result_name);
      std::error_code ignored;
      if (parts[2].matched || (parts[1].matched && std::stol(parts[1]) >= first_snapshot) ||
          file.stem() == "summary" || file.stem() == "final_state")
        fs::remove(file, ignored);
    }
  });
}

void Folder::write(const std::string &name, const std::string &bytes) const {
  on_root(communicator_, [&] {
    write_file(path_ / name, bytes);
    changed(name);
  });
}

void Folder::flush() const {
  // Only the machine that wrote a file has it in its cache.
  collectively(communicator_, [&] {
    for (const fs::path &path : unflushed_)
      flush_to_disk(path);
    if (communicator_.is_root() || !unflushed_.empty())
      flush_to_disk(path_);
    unflushed_.clear();
  });
}

} // namespace resolvent
