#include "solvers/exchange.h"

namespace resolvent {
namespace {

/// The communicator may be a user's, so this is a number that few would pick.
constexpr int tag = 24117;

} // namespace

Exchange::Exchange(const Distribution &owned, const std::vector<int> &copies)
    : communicator_(owned.communicator()), owned_size_(owned.size()), copies_size_(count(copies)) {
  const std::vector<int> owners = owned.owners_of(copies);
  std::vector<std::vector<int>> numbers(communicator_.size());
  std::vector<std::vector<int>> positions(communicator_.size());
  for (int k = 0; k < copies_size_; ++k) {
    numbers[owners[k]].push_back(copies[k]);
    positions[owners[k]].push_back(k);
  }
  numbers = communicator_.all_to_all(std::move(numbers));
  for (int rank = 0; rank < communicator_.size(); ++rank) {
    if (!numbers[rank].empty())
      lent_.push_back({rank, owned.positions_of(numbers[rank])});
    if (!positions[rank].empty())
      borrowed_.push_back({rank, std::move(positions[rank])});
  }
}

template <typename Scalar, typename Combine>
void Exchange::transfer(const std::vector<Link> &from, const Scalar *source,
                        const std::vector<Link> &to, Scalar *target, const Combine &combine) const {
  constexpr int doubles = is_complex<Scalar> ? 2 : 1;
  std::vector<Vector<Scalar>> incoming(to.size());
  std::vector<Vector<Scalar>> outgoing;
  outgoing.reserve(from.size());
  std::vector<MPI_Request> requests;
  Vector<Scalar> *from_self = nullptr;
  for (std::size_t k = 0; k < to.size(); ++k) {
    if (to[k].rank == communicator_.rank()) {
      from_self = &incoming[k];
      continue;
    }
    incoming[k].resize(count(to[k].positions));
    MPI_Irecv(incoming[k].data(), static_cast<int>(doubles * incoming[k].size()), MPI_DOUBLE,
              to[k].rank, tag, communicator_.handle(), &requests.emplace_back());
  }
  for (const Link &link : from) {
    Vector<Scalar> &message = outgoing.emplace_back(count(link.positions));
    for (Index i = 0; i < message.size(); ++i)
      message[i] = source[link.positions[i]];
    if (link.rank == communicator_.rank())
      from_self->swap(message);
    else
      MPI_Isend(message.data(), static_cast<int>(doubles * message.size()), MPI_DOUBLE, link.rank,
                tag, communicator_.handle(), &requests.emplace_back());
  }
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (std::size_t k = 0; k < to.size(); ++k)
    for (Index i = 0; i < incoming[k].size(); ++i)
      combine(target[to[k].positions[i]], incoming[k][i]);
}

template <typename Scalar>
Vector<Scalar> Exchange::to_copies(const Scalar *owned) const {
  Vector<Scalar> copies(copies_size_);
  transfer(lent_, owned, borrowed_, copies.data(),
           [](Scalar &copy, Scalar value) { copy = value; });
  return copies;
}

Vector<double> Exchange::sum_to_owners(In<double> copies) const {
  Vector<double> owned = Vector<double>::Zero(owned_size_);
  transfer(borrowed_, copies.data(), lent_, owned.data(),
           [](double &sum, double value) { sum += value; });
  return owned;
}

Vector<double> Exchange::max_to_owners(In<double> copies) const {
  Vector<double> owned = Vector<double>::Zero(owned_size_);
  transfer(borrowed_, copies.data(), lent_, owned.data(),
           [](double &largest, double value) { largest = std::max(largest, value); });
  return owned;
}

template Vector<double> Exchange::to_copies(const double *) const;
template Vector<Complex> Exchange::to_copies(const Complex *) const;

} // namespace resolvent
