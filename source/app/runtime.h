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

/// Sets the number of threads of this process, for our loops and for deal.II's, and returns the
/// number that is granted.
int use_threads(int wanted);

} // namespace resolvent
