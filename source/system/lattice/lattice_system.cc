#include "system/lattice/lattice_system.h"

#include "physics/tensor_field.h"

namespace resolvent {
namespace {

Field field_of(const Model &model, Role role) {
  return {model.coefficient(role), model.constants, Expression::Arguments::space,
          Regions("material")};
}

double uniform_value(const Field &field, const std::string &discretization) {
  if (!field.is_uniform())
    field.setting().fail("must be constant for " + discretization + "; use finite elements");
  return field.positive({}, -1);
}

double uniform_diffusion(const Model &model, int dimension, const std::string &discretization) {
  const Setting &setting = model.coefficient(Role::diffusion);
  const TensorField tensor(setting, model.constants, Regions("material"), dimension);
  if (tensor.entries().size() > 1)
    setting.fail("must be one number for " + discretization + "; use finite elements");
  return uniform_value(tensor.entries().front(), discretization);
}

} // namespace

LatticeSystem::LatticeSystem(const Model &model, int dimension, const std::string &name)
    : System(model), density_(uniform_value(field_of(model, Role::density), name)),
      diffusion_(uniform_diffusion(model, dimension, name)),
      reaction_(field_of(model, Role::reaction)) {}

SquaredNorms LatticeSystem::norms_of(const Lattice::Samples &samples) const {
  std::array<double, 3> sums{
      space().square(samples, [](const Point &) { return 1.0; }),
      space().square_of_gradient(samples),
      space().square(samples, [&](const Point &x) { return std::abs(reaction_(x, -1)); })};
  communicator().sum(sums.data(), sums.size());
  const auto [value, gradient, of_reaction] = sums;
  return {value, gradient, density_ * value, diffusion_ * gradient + of_reaction};
}

SquaredNorms LatticeSystem::norms(In<double> nodal, const ExactField &exact) const {
  return norms_of({space().box(), less_exact(space(), nodal, exact)});
}

} // namespace resolvent
