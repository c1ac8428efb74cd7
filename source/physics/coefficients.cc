#include "physics/coefficients.h"

namespace resolvent {

Coefficients::Coefficients(const Model &model, const Regions &materials, int dimension)
    : density_(model.density, model.constants, Expression::Arguments::space, materials),
      diffusion_(model.diffusion, model.constants, materials, dimension),
      velocity_(model.velocity, model.constants, materials, dimension),
      reaction_(model.reaction, model.constants, Expression::Arguments::space, materials),
      damping_(model.damping, model.constants, Expression::Arguments::space, materials) {
  density_.require_everywhere(materials);
  diffusion_.entries().front().require_everywhere(materials);
}

bool Coefficients::are_constant_in(int region) const {
  const auto is_constant = [region](const Field &field) { return field.is_constant_in(region); };
  return is_constant(density_) && is_constant(reaction_) && is_constant(damping_) &&
         std::all_of(diffusion_.entries().begin(), diffusion_.entries().end(), is_constant) &&
         std::all_of(velocity_.entries().begin(), velocity_.entries().end(), is_constant);
}

void Coefficients::require_uniform(const std::string &discretization) const {
  const Field &diffusion = diffusion_.entries().front();
  if (diffusion_.entries().size() > 1)
    diffusion.setting().fail("must be one number for " + discretization + "; use finite elements");
  for (const Field *field : {&density_, &diffusion})
    if (!field->is_uniform())
      field->setting().fail("must be constant for " + discretization + "; use finite elements");
  if (has_damping())
    damping_.setting().fail("is not available for " + discretization + "; use finite elements");
}

} // namespace resolvent
