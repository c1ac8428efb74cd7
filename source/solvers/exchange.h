#pragma once

#include "solvers/distribution.h"

class Epetra_Import;

namespace resolvent {

/// Moves entries between their owners and the ranks that hold copies, through Epetra. All is
/// collective.
class Exchange {
public:
  /// `copies` are distinct global numbers, among them perhaps some that this rank owns.
  Exchange(const Distribution &owned, const std::vector<int> &copies);

  Vector<double> to_copies(const double *owned) const;
  Vector<Complex> to_copies(const Complex *owned) const;
  Vector<double> to_copies(In<double> owned) const { return to_copies(owned.data()); }
  Vector<double> sum_to_owners(In<double> copies) const;
  /// The largest of the copies of each entry, which must not be negative.
  Vector<double> max_to_owners(In<double> copies) const;

private:
  /// This is null if no rank has copies.
  std::shared_ptr<const Epetra_Import> import_;
  /// The import for pairs of numbers is made when it is first needed.
  mutable std::shared_ptr<const Epetra_Import> complex_import_;
  Index owned_size_;
};

} // namespace resolvent
