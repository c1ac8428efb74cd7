#include "equations/schroedinger.h"

namespace resolvent {

SchroedingerOperator::SchroedingerOperator(Pencil &pencil)
    : PencilOperator(pencil, pencil.size(), Structure::skew_adjoint) {
  if (!pencil.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "the stiffness matrix of a Schrödinger equation must be symmetric");
}

void SchroedingerOperator::weigh(In<Complex> x, Out<Complex> result) {
  pencil().apply_mass_to_pair(x, result);
}

void SchroedingerOperator::apply_weighted(In<Complex> x, In<Complex> /*weighted*/,
                                          Out<Complex> result) {
  pencil().stream_stiffness(x, RowSink<Complex>([&](Index first, In<Complex> rows) {
                              result.segment(first, rows.size()) = Complex(0, -1) * rows;
                            }));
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

FrequencyEdge SchroedingerOperator::frequencies(In<Complex> x, double /*span*/) {
  const Spectrum real = rough_spectrum(x.real());
  const Spectrum imaginary = rough_spectrum(x.imag());
  std::vector<SpectralMeasure> parts(2);
  parts[0].add(real.eigenvalues, real.amplitudes);
  parts[1].add(imaginary.eigenvalues, imaginary.amplitudes);
  return highest_edge(std::move(parts),
                      std::hypot(real.amplitudes.norm(), imaginary.amplitudes.norm()));
}

Costs SchroedingerOperator::costs() const {
  const Costs real = pencil().costs();
  return {5 * real.solve, 4 * real.setup, 2.5 * real.apply};
}

} // namespace resolvent
