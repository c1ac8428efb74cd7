#include "system/make_system.h"

#include "input/text.h"
#include "mesh/grading.h"
#include "problem/cases.h"
#include "system/element_system.h"
#include "system/lattice/finite_differences.h"
#include "system/lattice/fourier.h"
#include "system/matrix_system.h"

namespace resolvent {
namespace {

std::vector<PeriodicPair> periodic_pairs(const Problem &problem) {
  const Model &model = problem.parameters().model;
  std::vector<PeriodicPair> pairs = find_periodic_pairs(*problem.mesh(), model.periodic_boundaries);
  for (const PeriodicPair &pair : pairs)
    if (model.physics->is_vector && !pair.motion.rotation.isIdentity(1e-6))
      model.periodic_boundaries.fail(
          "a vector can be periodic only by a shift, and these faces are turned; mesh the whole "
          "ring, or use Problem/Symmetry boundaries");
  return pairs;
}

Grading grading_of(const Problem &problem, const Level &level) {
  const Parameters::Mesh &keys = problem.parameters().mesh;
  Grading grading;
  for (const std::string &point : split(keys.grading_points.text, ';'))
    grading.points.push_back(
        parse_point(keys.grading_points.with_text(point), level.constants, problem.dimension()));
  grading.radius = keys.grading_radius;
  grading.exponent = keys.grading_exponent;
  if (!keys.grading.text.empty())
    grading.levels.emplace(keys.grading, level.constants, Expression::Arguments::space);
  grading.origin = grading.levels ? keys.grading : keys.grading_points;
  grading.most_cells = problem.most_cells(level);
  return grading;
}

} // namespace

std::shared_ptr<const Mesh> make_mesh(const Problem &problem, const Level &level) {
  problem.check(level);
  if (problem.parameters().discretization != DiscretizationKind::finite_elements)
    return nullptr;
  const auto uniform = [&] {
    return make_mesh(problem.communicator(), problem.mesh(), level.refinements);
  };
  if (!level.graded)
    return uniform();
  const Grading grading = grading_of(problem, level);
  return with_matching_sides(graded(uniform(), level.refinements, grading),
                             periodic_pairs(problem));
}

std::unique_ptr<System> make_system(const Problem &problem, const Level &level,
                                    std::shared_ptr<const Mesh> mesh) {
  problem.check(level);
  const Parameters &all = problem.parameters();
  const Communicator &ranks = problem.communicator();
  const Model model = problem.reference_model(level.constants);
  if (all.discretization == DiscretizationKind::matrices)
    return make_matrix_system(ranks, model, problem.matrices(), all.matrices);
  if (all.discretization == DiscretizationKind::fourier)
    return make_fourier(ranks, model, problem.refined_box(level.refinements));
  if (all.discretization == DiscretizationKind::finite_differences)
    return make_finite_differences(ranks, model, problem.refined_box(level.refinements));
  const std::vector<PeriodicPair> periodic = periodic_pairs(problem);
  if (!mesh)
    mesh = make_mesh(problem, level);
  return std::make_unique<ElementSystem>(model, mesh, level.degree, periodic);
}

std::pair<std::string, std::string> fingerprints(const Problem &problem) {
  const Parameters &all = problem.parameters();
  // The reference state of a coefficient that changes may follow from the initial value.
  const Model model = problem.reference_model(all.model.constants);
  const auto with_values = [&](const Setting &setting) {
    std::string text = setting.text;
    for (const auto &[name, value] : model.constants)
      text += mentions(setting.text, name) ? " " + to_text(value) : "";
    return text + "\n";
  };
  std::string of_mesh;
  for (const auto &[name, setting] : all.settings)
    if (name.rfind("Mesh/", 0) == 0 && name != "Mesh/File")
      of_mesh += with_values(setting);

  std::string of_matrices = with_values(model.robin_coefficient) +
                            to_text(all.matrices.stiffness_factor) + " " +
                            to_text(model.solver.memory_limit);
  for (const FormKey &key : model.physics->keys)
    if (!key.is_load)
      of_matrices += with_values(model.keys.at(key.name));
  // Convection is checked for growth during the run, and matrices from files are mended for it.
  const Setting &velocity = model.coefficient(Role::velocity);
  if (!velocity.text.empty() && velocity.text != "0")
    of_matrices += to_text(model.end_time);
  if (all.discretization == DiscretizationKind::matrices)
    of_matrices += to_text(model.negligible_rate);
  return {of_mesh, of_matrices};
}

} // namespace resolvent
