#include "solvers/exchange.h"

#include "solvers/epetra_view.h"

#include <Epetra_Import.h>
#include <Epetra_Map.h>

namespace resolvent {
namespace {

template <typename Scalar>
Vector<Scalar> imported(const Epetra_Import &import, const Scalar *owned) {
  Vector<Scalar> copies(import.TargetMap().NumMyElements());
  epetra_view(import.TargetMap(), reinterpret_cast<double *>(copies.data()))
      .Import(epetra_view(import.SourceMap(), reinterpret_cast<const double *>(owned)), import,
              Insert);
  return copies;
}

Vector<double> exported(const Epetra_Import &import, In<double> copies, Epetra_CombineMode mode) {
  Vector<double> owned = Vector<double>::Zero(import.SourceMap().NumMyElements());
  epetra_view(import.SourceMap(), owned.data())
      .Export(epetra_view(import.TargetMap(), copies.data()), import, mode);
  return owned;
}

Epetra_BlockMap of_pairs(const Epetra_BlockMap &map) {
  return {-1, map.NumMyElements(), map.MyGlobalElements(), 2, 0, map.Comm()};
}

} // namespace

Exchange::Exchange(const Distribution &owned, const std::vector<int> &copies)
    : owned_size_(owned.size()) {
  if (!owned.communicator().any(!copies.empty()))
    return;
  owned.require_owners(copies);
  import_ = std::make_shared<Epetra_Import>(Distribution(owned.communicator(), copies).epetra(),
                                            owned.epetra());
}

Vector<double> Exchange::to_copies(const double *owned) const {
  return import_ ? imported(*import_, owned) : Vector<double>();
}

Vector<Complex> Exchange::to_copies(const Complex *owned) const {
  if (!import_)
    return {};
  if (!complex_import_)
    complex_import_ = std::make_shared<Epetra_Import>(of_pairs(import_->TargetMap()),
                                                      of_pairs(import_->SourceMap()));
  return imported(*complex_import_, owned);
}

Vector<double> Exchange::sum_to_owners(In<double> copies) const {
  return import_ ? exported(*import_, copies, Add) : Vector<double>::Zero(owned_size_).eval();
}

Vector<double> Exchange::max_to_owners(In<double> copies) const {
  return import_ ? exported(*import_, copies, AbsMax) : Vector<double>::Zero(owned_size_).eval();
}

} // namespace resolvent
