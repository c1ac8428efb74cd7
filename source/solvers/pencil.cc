#include "solvers/pencil.h"

#include "base/threads.h"
#include "solvers/null_space.h"

#include <algorithm>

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

template <typename Scalar, typename Make>
std::unique_ptr<ShiftedSystem<Scalar>> Pencil::kept_or_new(const std::array<double, 3> &weights,
                                                           const Make &make) {
  using Shared = std::shared_ptr<ShiftedSystem<Scalar>>;
  if (kept_.most == 0)
    return make();
  std::vector<KeptSystem> &all = kept_.systems;
  const auto found = std::find_if(all.begin(), all.end(), [&](const KeptSystem &kept) {
    return kept.weights == weights && std::holds_alternative<Shared>(kept.system);
  });
  if (found != all.end()) {
    ++kept_.reuses;
    std::rotate(found, found + 1, all.end());
  } else {
    // The oldest goes first, so that its memory is free for the new one.
    if (count(all) == kept_.most)
      all.erase(all.begin());
    Shared made = make();
    if (!made)
      return nullptr;
    all.push_back({weights, std::move(made)});
  }
  const Shared shared = std::get<Shared>(all.back().system);
  return std::make_unique<ComposedSystem<Scalar>>(
      [shared](In<Scalar> x, Out<Scalar> y) { shared->multiply(x, y); },
      [shared](In<Scalar> x, Out<Scalar> y) { shared->precondition(x, y); }, shared->is_exact());
}

std::unique_ptr<ShiftedSystem<double>> Pencil::shifted(const Weights &weights) {
  // The mass matrix alone needs no set-up that would be worth a place.
  if (weights.stiffness == 0 && weights.damping == 0)
    return system(weights);
  return kept_or_new<double>({weights.mass, weights.stiffness, weights.damping},
                             [&] { return system(weights); });
}

std::unique_ptr<ShiftedSystem<Complex>> Pencil::shifted_complex(double h, double level) {
  return kept_or_new<Complex>({h, level, 0}, [&] { return factorize_complex(h, level); });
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
  throw Failure(Status::not_dissipative,
                "the shifted matrix is not positive definite; look for a "
                "wrong sign of the stiffness matrix, the reaction or the damping");
}

} // namespace resolvent
