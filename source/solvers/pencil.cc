#include "solvers/pencil.h"

#include "base/threads.h"
#include "solvers/null_space.h"

namespace resolvent {

void Pencil::apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) {
  apply_mass(x, of_mass);
  apply_stiffness(x, of_stiffness);
}

void Pencil::apply_mass_to_pair(In<Complex> x, Out<Complex> y) {
  apply_to_parts([&](auto &a, auto &b) { apply_mass(a, b); }, x, y);
}

void Pencil::stream_stiffness(In<double> x, const RowSink<double> &sink) {
  Vector<double> image(size());
  apply_stiffness(x, image);
  for_blocks(size(), vector_block,
             [&](Index first, Index length) { sink(first, image.segment(first, length)); });
}

void Pencil::stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) {
  Vector<Complex> image(size());
  apply_to_parts([&](auto &a, auto &b) { apply_stiffness(a, b); }, x, image);
  for_blocks(size(), vector_block,
             [&](Index first, Index length) { sink(first, image.segment(first, length)); });
}

void Pencil::apply_complex_shifted(double h, In<Complex> x, Out<Complex> y, double level) {
  apply_mass_to_pair(x, y);
  if (level != 0)
    y *= Complex(1, -h * level);
  stream_stiffness(x, RowSink<Complex>([&](Index first, In<Complex> rows) {
                     y.segment(first, rows.size()) += Complex(0, h) * rows;
                   }));
}

Vector<double> Pencil::stiffness_of_constant() {
  Vector<double> image(size());
  apply_stiffness(Vector<double>::Ones(size()), image);
  return image;
}

std::shared_ptr<const NullSpace> Pencil::null_space() {
  return std::make_shared<NullSpace>(*this, floating_parts());
}

void fail_as_indefinite() {
  throw Failure(
      Status::not_dissipative,
      "the shifted matrix is not positive definite, or too large to factorise; look for a "
      "wrong sign of the stiffness matrix, the reaction or the damping");
}

} // namespace resolvent
