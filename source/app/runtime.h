#pragma once

#include "base/communicator.h"

#include <memory>

namespace resolvent {

/// MPI and p4est, for as long as this lives.
class Runtime {
public:
  explicit Runtime(char *program);
  const Communicator &world() const { return world_; }

private:
  std::shared_ptr<void> libraries_;
  Communicator world_;
};

} // namespace resolvent
