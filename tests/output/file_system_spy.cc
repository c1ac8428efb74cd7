// Preloaded into the program. It appends a line to the file $SPY_LOG for each write, rename, new
// folder and wait for the disk, and lets the file system behave as $SPY_FILE_SYSTEM says:
//   client     a lock on a folder succeeds, but no other process sees it, as between NFS clients
//   lockless   locks on files are not supported
//   unsynced   waiting for the disk is not supported
//   failing    the disk reports an error when it is waited for

#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

// <unistd.h> would name the parameters of the functions below otherwise.
extern "C" pid_t getpid() noexcept;

namespace {

template <typename... Arguments>
long call_real(const char *name, Arguments... arguments) {
  return reinterpret_cast<long (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

bool file_system_is(const std::string &kind) {
  const char *chosen = std::getenv("SPY_FILE_SYSTEM");
  return chosen != nullptr && chosen == kind;
}

int fail_with(int error) {
  errno = error;
  return -1;
}

std::string path_of(int descriptor) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored);
}

void log_event(const std::string &event) {
  thread_local bool logging = false;
  const char *log = std::getenv("SPY_LOG");
  if (log == nullptr || logging)
    return;
  logging = true;
  std::ofstream(log, std::ios::app) << std::to_string(getpid()) + "\t" + event + "\n";
  logging = false;
}

} // namespace

extern "C" {

ssize_t write(int descriptor, const void *bytes, size_t size) {
  log_event("write\t" + path_of(descriptor));
  return call_real("write", descriptor, bytes, size);
}

int rename(const char *from, const char *to) noexcept {
  log_event(std::string("rename\t") + from + "\t" + to);
  return static_cast<int>(call_real("rename", from, to));
}

int mkdir(const char *path, mode_t mode) noexcept {
  log_event(std::string("mkdir\t") + path);
  return static_cast<int>(call_real("mkdir", path, mode));
}

int fsync(int descriptor) {
  if (file_system_is("unsynced") || file_system_is("failing"))
    return fail_with(file_system_is("failing") ? EIO : EINVAL);
  log_event("sync\t" + path_of(descriptor));
  return static_cast<int>(call_real("fsync", descriptor));
}

int flock(int descriptor, int operation) noexcept {
  if (file_system_is("client") && std::filesystem::is_directory(path_of(descriptor)))
    return 0;
  return static_cast<int>(call_real("flock", descriptor, operation));
}

int lockf(int descriptor, int command, off_t length) {
  if (file_system_is("lockless"))
    return fail_with(ENOLCK);
  return static_cast<int>(call_real("lockf", descriptor, command, length));
}
}
