#pragma once

#include "base/communicator.h"
#include "base/types.h"

#include <memory>

class Epetra_Map;

namespace resolvent {

/// Which entries of a vector this rank holds, by global numbers that need not be consecutive.
class Distribution {
public:
  /// Collective.
  Distribution(const Communicator &communicator, const std::vector<int> &numbers);

  const Communicator &communicator() const { return communicator_; }
  Index size() const;
  std::vector<int> numbers() const;
  const Epetra_Map &epetra() const { return *map_; }
  /// Where this rank holds each of the entries, or -1.
  std::vector<int> positions_of(const std::vector<int> &numbers) const;
  /// Throws unless some rank holds each of the entries. Collective.
  void require_owners(const std::vector<int> &numbers) const;

private:
  Communicator communicator_;
  std::shared_ptr<const Epetra_Map> map_;
};

} // namespace resolvent
