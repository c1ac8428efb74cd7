#include "mesh/readers/child_process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>

namespace resolvent {
namespace {

void lower_limit(int resource, rlim_t value) {
  const rlimit limit{value, value};
  setrlimit(resource, &limit);
}

[[noreturn]] void be_child(const std::vector<char *> &arguments, std::size_t seconds,
                           std::size_t bytes, int output) {
  const int nothing = open("/dev/null", O_RDWR);
  dup2(output, STDOUT_FILENO);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDERR_FILENO);
  lower_limit(RLIMIT_DATA, bytes);
  lower_limit(RLIMIT_CPU, seconds);
  lower_limit(RLIMIT_CORE, 0);
  // A deadlock uses no processor time.
  alarm(10 * seconds);
  // Python would import what it finds in the current folder.
  if (chdir("/") == 0)
    execvp(arguments.front(), arguments.data());
  _exit(1);
}

} // namespace

std::optional<std::string> output_of(const std::vector<std::string> &command, std::size_t seconds,
                                     std::size_t bytes) {
  std::vector<char *> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string &argument : command)
    arguments.push_back(const_cast<char *>(argument.c_str()));
  arguments.push_back(nullptr);
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0)
    return std::nullopt;
  const pid_t child = fork();
  if (child == 0)
    be_child(arguments, seconds, bytes, ends[1]);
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
