#pragma once

#include <resolvent/krylov/status.h>

#include <stdexcept>
#include <string>

namespace resolvent {

/// Thrown on all ranks at once. The public interface turns it into a Result.
class Failure : public std::runtime_error {
public:
  Failure(Status status, const std::string &message)
      : std::runtime_error(message), status_(status) {}
  Status status() const { return status_; }

private:
  Status status_;
};

/// A number with few digits, for messages.
std::string brief(double value, int digits = 3);

} // namespace resolvent
