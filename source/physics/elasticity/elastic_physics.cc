#include "physics/model.h"

namespace resolvent {

std::unique_ptr<Form> make_elastic_form(const FormSetting &setting);

namespace {

std::vector<std::string> check_solid(const RunKind &run, const Model &model,
                                     const CoarseMesh &mesh) {
  const Settings &all = run.texts;
  if (mesh.dimension == 1)
    all.setting("Problem/Equation")
        .fail("a solid needs a mesh in 2D or 3D; a rod is the wave equation with Youngs modulus "
              "for Problem/Diffusion");
  if (mesh.placement)
    all.setting("Mesh/File")
        .fail("a solid in 2D needs a mesh in x and y, and this one is in another plane; turn it");
  if (mesh.dimension == 3 && model.geometry == Geometry::plane_stress)
    all.setting("Problem/Geometry")
        .fail("plane stress needs a mesh in 2D, and this one is 3D; remove it");

  std::vector<std::string> notes;
  if (!all.is_given("Mesh/Degree") && !run.has("Study/Degrees"))
    notes.emplace_back("Mesh/Degree is not set, and elements of degree 1 are far too stiff in "
                       "bending; 2 suits solids");
  // The defaults of these two are far from any real material.
  const bool has_inertia =
      run.analysis != AnalysisKind::steady || all.is_given("Problem/Ground acceleration");
  for (const std::string name : {"Problem/Density", "Problem/Youngs modulus"})
    if (!all.is_given(name) && (has_inertia || name != "Problem/Density"))
      notes.push_back(name + " is not set, and counts as " + all.setting(name).text);
  return notes;
}

std::string explain_free_motions(Index free) {
  return "the supports leave " + std::to_string(free) +
         (free == 1 ? " rigid motion" : " rigid motions") +
         " free, so there is no single steady state; hold every part against shifting and turning, "
         "with Dirichlet, symmetry or Robin boundaries. Study/Type = modes shows what moves";
}

} // namespace

Physics elastic_physics() {
  Physics physics;
  physics.equations = {{"elasticity", Equation::wave}};
  physics.description = "Elasticity: ρ u'' + damping = div σ(u) + f, where sources, initial and "
                        "boundary values are vectors, as in '[0, 0, -1e6]'.";
  physics.keys = {
      FormKey{"Density", "1", ""},
      FormKey{"Youngs modulus", "1", "E > 0, in the same form as Density."},
      FormKey{"Poisson ratio", "0.3", "-1 < ν < 0.5, in the same form."},
      FormKey{"Mass damping", "0",
              "α >= 0 of Rayleigh's damping α M + β K, in the same form. A mode of angular "
              "frequency ω has the damping ratio α/2ω + βω/2."}
          .only_for({only::dynamic}),
      FormKey{"Stiffness damping", "0", "β >= 0, likewise."}.only_for({only::dynamic}),
      FormKey{"Pressure", "0",
              "It pushes on boundaries: an expression in x, y, z, t for each, as in 'inside: 1e5'."}
          .as_load(),
      FormKey{"Ground acceleration", "0",
              "A vector in t, as in '[quake(t), 0]'; u is then relative to the ground. Gravity is "
              "an acceleration upwards."}
          .as_load()};
  physics.make_form = make_elastic_form;
  physics.results.inflow = "reaction";
  physics.results.given_inflow = "load";
  // The free faces of a solid would only fill the table with zeros.
  physics.results.lists_free_boundaries = false;
  physics.is_vector = true;
  physics.usual_norm = Norm::l2;
  physics.geometries.push_back(Geometry::plane_stress);
  physics.why_only_elements =
      "elasticity needs finite elements; a structure's matrices go with the wave equation";
  physics.check = check_solid;
  physics.explain_free_motions = explain_free_motions;
  return physics;
}

} // namespace resolvent
