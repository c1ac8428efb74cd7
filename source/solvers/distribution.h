#pragma once

#include "krylov/communicator.h"
#include "krylov/types.h"

#include <memory>

class Epetra_Import;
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

  /// All entries on the first rank. Collective.
  Distribution on_root() const;

private:
  Communicator communicator_;
  std::shared_ptr<const Epetra_Map> map_;
};

/// Moves entries between their owners and the ranks that hold copies. All is collective.
class Exchange {
public:
  Exchange(Distribution owned, Distribution copies);

  Vector<double> to_copies(In<double> owned) const;
  Vector<double> sum_to_owners(In<double> copies) const;
  /// The largest of the copies of each entry, which must not be negative.
  Vector<double> max_to_owners(In<double> copies) const;

private:
  Vector<double> to_owners(In<double> copies, bool add) const;

  Distribution owned_;
  Distribution copies_;
  std::shared_ptr<const Epetra_Import> import_;
};

} // namespace resolvent
