#include "solvers/null_space.h"

namespace resolvent {

NullSpace::NullSpace(Pencil &pencil, const Parts &parts) : parts_(pencil.communicator(), parts) {
  if (parts.count > 0)
    find_duals(pencil, Matrix<double>::Ones(pencil.size(), 1));
}

NullSpace::NullSpace(Pencil &pencil, const Parts &parts, Matrix<double> vectors)
    : parts_(pencil.communicator(), parts), vectors_(std::move(vectors)) {
  find_duals(pencil, vectors_);
}

void NullSpace::find_duals(Pencil &pencil, const Matrix<double> &vectors) {
  duals_.resize(vectors.rows(), vectors.cols());
  for (Index j = 0; j < vectors.cols(); ++j) {
    pencil.apply_mass(vectors.col(j), duals_.col(j));
    Vector<double> factors = parts_.dots(vectors.col(j), duals_.col(j));
    for (Index part = 0; part < factors.size(); ++part)
      if (factors[part] != 0) {
        factors[part] = 1 / factors[part];
        slots_.push_back(j * factors.size() + part);
      }
    parts_.scale(factors, duals_.col(j));
  }
}

Vector<double> NullSpace::of(In<double> x) const {
  const Matrix<double> amounts = parts_.dots(duals_, x);
  return amounts.reshaped()(slots_);
}

Vector<double> NullSpace::remove(Out<double> x) const {
  const Vector<double> amounts = of(x);
  add(-amounts, x);
  // If x was nearly in the null space, the rounding of the amounts is most of what is left.
  const Vector<double> rest = of(x);
  add(-rest, x);
  return amounts + rest;
}

void NullSpace::add(In<double> amounts, Out<double> x) const {
  Matrix<double> factors = Matrix<double>::Zero(parts_.count(), duals_.cols());
  factors.reshaped()(slots_) = amounts;
  if (vectors_.cols() == 0)
    parts_.add_constants(factors.reshaped(), x);
  else
    parts_.add(vectors_, factors, x);
}

Vector<double> NullSpace::project_load(Out<double> b) const {
  const Matrix<double> amounts = parts_.dots(vectors_, b);
  parts_.add(duals_, -amounts, b);
  return amounts.reshaped()(slots_);
}

} // namespace resolvent
