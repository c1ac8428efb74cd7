#include "equations/schroedinger.h"

namespace resolvent {

SchroedingerOperator::SchroedingerOperator(Pencil &pencil) : PencilOperator(pencil) {
  if (!pencil.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "the stiffness matrix of a Schrödinger equation must be symmetric");
}

void SchroedingerOperator::weigh(In<Complex> x, Out<Complex> result) {
  apply_to_parts([&](auto &a, auto &b) { pencil().apply_mass(a, b); }, x, result);
}

void SchroedingerOperator::apply_weighted(In<Complex> x, In<Complex> /*weighted*/,
                                          Out<Complex> result) {
  apply_to_parts([&](auto &a, auto &b) { pencil().apply_stiffness(a, b); }, x, result);
  result *= Complex(0, -1);
}

double SchroedingerOperator::solve(double h, In<Complex> /*x*/, In<Complex> weighted,
                                   double accuracy, Out<Complex> result) {
  // (M + ihK) u = M x
  return solve_shifted(h, weighted, accuracy, result);
}

double SchroedingerOperator::apply(In<Complex> x, const Vector<Complex> *weighted_load,
                                   double accuracy, Out<Complex> result) {
  Vector<Complex> force(size());
  apply_weighted(x, x, force);
  if (weighted_load != nullptr)
    force += *weighted_load;
  double error = 0;
  apply_to_parts([&](auto &a, auto &b) { error = std::hypot(error, solve_mass(a, accuracy, b)); },
                 force, result);
  return error;
}

double SchroedingerOperator::guess_frequency(In<Complex> x, double level) {
  double highest = 0;
  const Spectrum real = rough_spectrum(x.real());
  const Spectrum imaginary = rough_spectrum(x.imag());
  const double norm = std::hypot(real.amplitudes.norm(), imaginary.amplitudes.norm());
  for (const Spectrum *part : {&real, &imaginary}) {
    SpectralMeasure measure;
    measure.add(part->eigenvalues, part->amplitudes);
    highest = std::max(highest, measure.edge(level * norm));
  }
  return highest;
}

Costs SchroedingerOperator::costs() const {
  const Costs real = pencil().costs();
  return {5 * real.solve, 4 * real.setup, 2.5 * real.apply};
}

} // namespace resolvent
