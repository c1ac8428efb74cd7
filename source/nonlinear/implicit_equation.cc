#include "nonlinear/implicit_equation.h"

namespace resolvent {
namespace {

/// Newton's iteration makes up for a rough solve.
constexpr double accuracy_of_correction = 1e-2;

} // namespace

State ImplicitEquation::weighed(State rate) const {
  Vector<double> image(rate.rows());
  for (Index k = rate.cols() - system_.load_columns(); k < rate.cols(); ++k) {
    system_.pencil.apply_mass(rate.col(k), image);
    rate.col(k) = image;
  }
  return rate;
}

State ImplicitEquation::defect(double time, const State &state, const State &rate) const {
  Pencil &pencil = system_.pencil;
  State result = -weighed(rate);
  auto forces = result.rightCols(system_.load_columns());
  forces += system_.load(time, state, system_.needs_rate ? rate : State());
  const Matrix<double> displaced = system_.displaced(state);
  Vector<double> image(state.rows());
  for (Index k = 0; k < forces.cols(); ++k) {
    pencil.apply_stiffness(displaced.col(k), image);
    forces.col(k) -= image;
  }
  if (pencil.has_damping()) {
    pencil.apply_damping(state.col(1), image);
    forces -= image;
  }
  if (system_.structure.has_velocity())
    result.col(0) += state.col(1);
  return result;
}

State ImplicitEquation::correction(const State &defect) {
  State change(defect.rows(), defect.cols());
  if (system_.structure.is_complex()) {
    Vector<Complex> x(defect.rows());
    op_.solve(Vector<Complex>(defect.col(0) + Complex(0, 1) * defect.col(1)),
              accuracy_of_correction, x);
    change << x.real(), x.imag();
  } else if (system_.structure.has_velocity()) {
    op_.apply(defect.col(0), change.col(0), change.col(1));
    op_.solve(Vector<double>(defect.col(1) - op_.shift() * change.col(1)), accuracy_of_correction,
              change.col(1));
    change.col(0) = defect.col(0) + op_.shift() * change.col(1);
  } else {
    op_.solve(defect.col(0), accuracy_of_correction, change.col(0));
  }
  return change;
}

} // namespace resolvent
