#include "equations/floating_means.h"

#include "krylov/vector_kernels.h"

namespace resolvent {

FloatingMeans::FloatingMeans(Pencil &pencil) : communicator_(pencil.communicator()) {
  const FloatingParts parts = pencil.is_symmetric() ? pencil.floating_parts() : FloatingParts{};
  count_ = parts.count;
  if (count_ == 0)
    return;
  for (Index i = 0; i < pencil.size(); ++i) {
    if (parts.group[i] >= 0 && i > 0 && parts.group[i] == parts.group[i - 1])
      ++stretches_.back().length;
    else if (parts.group[i] >= 0)
      stretches_.push_back({parts.group[i], i, 1});
  }
  const Vector<double> ones = Vector<double>::Ones(pencil.size());
  shares_.resize(pencil.size());
  pencil.apply_mass(ones, shares_);
  const Vector<double> masses = of(ones);
  for (const auto &[part, first, length] : stretches_)
    shares_.segment(first, length) /= masses[part];
}

Vector<double> FloatingMeans::of(In<double> field) const {
  Vector<double> sums = Vector<double>::Zero(count_);
  for (const auto &[part, first, length] : stretches_)
    sums[part] += dot(&shares_[first], field.data() + first, length);
  communicator_.sum(sums.data(), sums.size());
  return sums;
}

Vector<double> FloatingMeans::remove(Out<double> field) const {
  Vector<double> means = of(field);
  add(-means, field);
  // If the field was nearly constant, the rounding of its mean is most of what is left.
  const Vector<double> rest = of(field);
  add(-rest, field);
  return means + rest;
}

void FloatingMeans::add(In<double> means, Out<double> field) const {
  for (const auto &[part, first, length] : stretches_)
    field.segment(first, length).array() += means[part];
}

} // namespace resolvent
