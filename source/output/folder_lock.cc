#include "output/folder_lock.h"

#include "input/input_error.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

namespace resolvent {

FolderLock::Descriptor::~Descriptor() {
  if (number >= 0)
    close(number);
}

FolderLock::FolderLock(const std::filesystem::path &folder)
    : folder_(open(folder.c_str(), O_RDONLY | O_CLOEXEC)),
      file_(open((folder / ".resolvent.lock").c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC,
                 0666)) {
  if (file_.number < 0 || lockf(file_.number, F_TLOCK, 0) != 0)
    error_ = errno;
  const bool file_is_held = file_.number >= 0 && (error_ == EAGAIN || error_ == EACCES);
  // The folder's own lock needs no server, and is the one that earlier releases take.
  if (file_is_held || (flock(folder_.number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK))
    throw WriteError(folder.string() + ": another run is writing to this folder; wait for it, or "
                                       "choose another folder with --output");
}

} // namespace resolvent
