#include "equations/floating_means.h"

namespace resolvent {

FloatingMeans::FloatingMeans(Pencil &pencil) : communicator_(pencil.communicator()) {
  if (pencil.is_symmetric())
    parts_ = pencil.floating_parts();
  if (count() == 0)
    return;
  const Vector<double> ones = Vector<double>::Ones(pencil.size());
  shares_.resize(pencil.size());
  pencil.apply_mass(ones, shares_);
  const Vector<double> masses = of(ones);
  for (Index i = 0; i < shares_.size(); ++i)
    if (parts_.group[i] >= 0)
      shares_[i] /= masses[parts_.group[i]];
}

Vector<double> FloatingMeans::of(In<double> field) const {
  Vector<double> sums = Vector<double>::Zero(count());
  for (Index i = 0; i < shares_.size();) {
    const int group = parts_.group[i];
    double sum = 0;
    for (; i < shares_.size() && parts_.group[i] == group; ++i)
      sum += shares_[i] * field[i];
    if (group >= 0)
      sums[group] += sum;
  }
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
  for (Index i = 0; i < shares_.size(); ++i)
    if (parts_.group[i] >= 0)
      field[i] += means[parts_.group[i]];
}

} // namespace resolvent
