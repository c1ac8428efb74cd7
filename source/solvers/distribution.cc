#include "solvers/distribution.h"

#include "solvers/epetra_view.h"

#include <Epetra_Import.h>
#include <Epetra_MpiComm.h>
#include <Epetra_SerialComm.h>

namespace resolvent {

Distribution::Distribution(const Communicator &communicator, const std::vector<int> &numbers)
    : communicator_(communicator) {
  const auto size = static_cast<int>(numbers.size());
  int initialized = 0;
  MPI_Initialized(&initialized);
  if (initialized != 0)
    map_ = std::make_shared<Epetra_Map>(-1, size, numbers.data(), 0,
                                        Epetra_MpiComm(communicator.handle()));
  else
    map_ = std::make_shared<Epetra_Map>(-1, size, numbers.data(), 0, Epetra_SerialComm());
}

Index Distribution::size() const {
  return map_->NumMyElements();
}

std::vector<int> Distribution::numbers() const {
  std::vector<int> result(size());
  if (!result.empty())
    map_->MyGlobalElements(result.data());
  return result;
}

Distribution Distribution::on_root() const {
  const std::vector<int> all = communicator_.all_gather(numbers());
  return {communicator_, communicator_.is_root() ? all : std::vector<int>()};
}

Exchange::Exchange(Distribution owned, Distribution copies)
    : owned_(std::move(owned)), copies_(std::move(copies)),
      import_(std::make_shared<Epetra_Import>(copies_.epetra(), owned_.epetra())) {}

Vector<double> Exchange::to_copies(In<double> owned) const {
  Vector<double> copies(copies_.size());
  epetra_view(copies_.epetra(), copies.data())
      .Import(epetra_view(owned_.epetra(), owned.data()), *import_, Insert);
  return copies;
}

Vector<double> Exchange::to_owners(In<double> copies, bool add) const {
  Vector<double> owned = Vector<double>::Zero(owned_.size());
  epetra_view(owned_.epetra(), owned.data())
      .Export(epetra_view(copies_.epetra(), copies.data()), *import_, add ? Add : AbsMax);
  return owned;
}

Vector<double> Exchange::sum_to_owners(In<double> copies) const {
  return to_owners(copies, true);
}

Vector<double> Exchange::max_to_owners(In<double> copies) const {
  return to_owners(copies, false);
}

} // namespace resolvent
