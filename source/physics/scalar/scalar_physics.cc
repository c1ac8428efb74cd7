#include "physics/physics.h"

namespace resolvent {

std::unique_ptr<Form> make_scalar_form(const FormSetting &setting);

Physics scalar_physics() {
  Condition convection = only::heat;
  convection.refusal = "only the heat equation has convection; remove it, or use Problem/Initial "
                       "velocity for the start of a wave";
  const Condition unsymmetric{
      "analyses other than frequency",
      [](const RunKind &run) { return run.analysis != AnalysisKind::frequency; },
      "a frequency response needs a symmetric stiffness; run this problem in time"};

  Physics physics;
  physics.equations = {
      {"wave", Equation::wave}, {"heat", Equation::heat}, {"schroedinger", Equation::schroedinger}};
  physics.description = "With L u = div(a grad u) - c u: wave ρ u'' + d u' = L u + f + g; heat ρ "
                        "u' = L u + f + g; Schrödinger ρ u' = i L u + f + g.";
  physics.keys = {
      FormKey{"Density", "1",
              "ρ > 0: an expression in x, y, z, or one for each material, as in 'steel: 7.8; 2, 3: "
              "1 + x; default: 1'. For heat it may depend on t and u."}
          .with_role(Role::density),
      FormKey{"Diffusion", "1",
              "a > 0, in the same form and in t and u. It may be a tensor: its diagonal '[7, "
              "0.8]', or its rows '[[7, 1], [1, 0.8]]'."}
          .with_role(Role::diffusion),
      FormKey{"Velocity", "",
              "b, as in '[1 - y^2, 0]' or for each material: ρ (u' + b·grad u) = L u + f + g."}
          .with_role(Role::velocity)
          .only_for({convection, only::elements, unsymmetric}),
      FormKey{"Reaction", "0",
              "c, in the same form and in t and u: for Schrödinger the potential, of either sign."}
          .with_role(Role::reaction),
      FormKey{"Damping", "0", "d >= 0, in the same form."}.only_for(
          {only::waves, only::elements, only::dynamic})};
  physics.make_form = make_scalar_form;
  return physics;
}

} // namespace resolvent
