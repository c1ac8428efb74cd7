#pragma once

#include "solvers/distribution.h"

namespace resolvent {

/// Moves entries between their owners and the ranks that hold copies, by one message to each
/// neighbour. Epetra's own exchange would add barriers for all ranks. All is collective.
class Exchange {
public:
  /// `copies` are global numbers, among them perhaps some that this rank owns.
  Exchange(const Distribution &owned, const std::vector<int> &copies);

  template <typename Scalar = double>
  Vector<Scalar> to_copies(const Scalar *owned) const;
  Vector<double> to_copies(In<double> owned) const { return to_copies(owned.data()); }
  Vector<double> sum_to_owners(In<double> copies) const;
  /// The largest of the copies of each entry, which must not be negative.
  Vector<double> max_to_owners(In<double> copies) const;

private:
  /// The entries that this rank has in common with another or with itself.
  struct Link {
    int rank;
    std::vector<int> positions;
  };
  template <typename Scalar, typename Combine>
  void transfer(const std::vector<Link> &from, const Scalar *source, const std::vector<Link> &to,
                Scalar *target, const Combine &combine) const;

  Communicator communicator_;
  Index owned_size_;
  Index copies_size_;
  /// Positions among the owned entries, and among the copies.
  std::vector<Link> lent_;
  std::vector<Link> borrowed_;
};

} // namespace resolvent
