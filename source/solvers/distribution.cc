#include "solvers/distribution.h"

#include "base/failure.h"

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_SerialComm.h>

#include <algorithm>

namespace resolvent {

Distribution::Distribution(const Communicator &communicator, const std::vector<int> &numbers)
    : communicator_(communicator) {
  const auto size = static_cast<int>(numbers.size());
  if (mpi_is_running())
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

std::vector<int> Distribution::positions_of(const std::vector<int> &numbers) const {
  std::vector<int> positions(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k)
    positions[k] = map_->LID(numbers[k]);
  return positions;
}

void Distribution::require_owners(const std::vector<int> &numbers) const {
  const std::vector<int> positions = positions_of(numbers);
  std::vector<int> foreign;
  for (std::size_t k = 0; k < numbers.size(); ++k)
    if (positions[k] < 0)
      foreign.push_back(numbers[k]);
  std::vector<int> found(foreign.size(), -1);
  if (communicator_.size() > 1 && communicator_.any(!foreign.empty()))
    map_->RemoteIDList(static_cast<int>(foreign.size()), foreign.data(), found.data(), nullptr);
  if (communicator_.any(std::find(found.begin(), found.end(), -1) != found.end()))
    throw Failure(Status::invalid_argument, "a matrix has a column for which no rank has a row");
}

} // namespace resolvent
