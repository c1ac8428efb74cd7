#include "mesh/child_process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>

namespace resolvent {
namespace {

void lower_limit(int resource, rlim_t value) {
  const rlimit limit{value, value};
  setrlimit(resource, &limit);
}

[[noreturn]] void be_child(const std::function<std::string()> &work, std::size_t seconds,
                           std::size_t bytes, int output) {
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  // MPI's handlers would print a stack trace.
  for (const int number : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGTERM, SIGINT})
    std::signal(number, SIG_DFL);
  std::size_t pages = 0;
  if (std::ifstream("/proc/self/statm") >> pages)
    lower_limit(RLIMIT_AS, pages * sysconf(_SC_PAGESIZE) + bytes);
  lower_limit(RLIMIT_CPU, seconds);
  lower_limit(RLIMIT_CORE, 0);
  // A deadlock uses no processor time.
  alarm(10 * seconds);
  try {
    const std::string result = work();
    for (std::size_t sent = 0; sent < result.size();) {
      const ssize_t written = write(output, result.data() + sent, result.size() - sent);
      if (written < 0)
        _exit(1);
      sent += written;
    }
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

} // namespace

std::optional<std::string> run_in_child_process(const std::function<std::string()> &work,
                                                std::size_t seconds, std::size_t bytes) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0)
    return std::nullopt;
  const pid_t child = fork();
  if (child == 0)
    be_child(work, seconds, bytes, ends[1]);
  close(ends[1]);
  std::string result;
  std::array<char, 1 << 16> buffer{};
  for (ssize_t got = 0; (got = read(ends[0], buffer.data(), buffer.size())) != 0;)
    if (got > 0)
      result.append(buffer.data(), got);
    else if (errno != EINTR)
      break;
  close(ends[0]);
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
    return std::nullopt;
  return result;
}

} // namespace resolvent
