#include "parameters/conditions.h"

namespace resolvent {

namespace only {

const Condition waves{"waves", [](const RunKind &run) { return run.structure.has_velocity(); },
                      "only the wave equation has this; remove it"};
const Condition heat{"heat", [](const RunKind &run) { return !run.structure.oscillates(); },
                     "only the heat equation has this; remove it"};
const Condition growing_heat{"heat in the norm l2",
                             [](const RunKind &run) {
                               return !run.structure.oscillates() &&
                                      run.texts.setting("Solver/Norm").text != "energy";
                             },
                             "only the heat equation in the norm l2 may grow; remove it"};
const Condition schroedinger{"Schrödinger's equation",
                             [](const RunKind &run) { return run.structure.is_complex(); },
                             "only the Schrödinger equation has one; remove it"};
const Condition real_equations{"real equations",
                               [](const RunKind &run) { return !run.structure.is_complex(); },
                               "the Schrödinger equation has none; remove it", true};
const Condition scalars{
    "scalar equations", [](const RunKind &run) { return !run.is_vector; },
    "it takes a scalar u, and that of this Problem/Equation is a vector; remove it"};
const Condition vectors{
    "equations for a vector", [](const RunKind &run) { return run.is_vector; },
    "only an equation for a vector has them; here a plane of symmetry is a boundary in no list"};

const Condition elements{
    "finite elements",
    [](const RunKind &run) { return run.discretization == DiscretizationKind::finite_elements; },
    "needs Problem/Discretization = finite elements"};
const Condition matrices{
    "matrices",
    [](const RunKind &run) { return run.discretization == DiscretizationKind::matrices; },
    "has no effect unless Problem/Discretization is 'matrices'"};
const Condition geometries{
    "a mesh or a lattice",
    [](const RunKind &run) { return run.discretization != DiscretizationKind::matrices; },
    "has no meaning for matrices from files; remove it"};
const Condition boxes{"the box, without Mesh/File",
                      [](const RunKind &run) { return !run.has("Mesh/File"); }};
const Condition stored_mass{"finite elements and matrices", [](const RunKind &run) {
                              return elements.holds(run) || matrices.holds(run);
                            }};
const Condition with_solver{"discretisations other than fourier", [](const RunKind &run) {
                              return run.discretization != DiscretizationKind::fourier;
                            }};

const Condition transient{
    "analyses in time", [](const RunKind &run) { return run.analysis == AnalysisKind::transient; }};
const Condition strictly_transient{transient.scope, transient.holds,
                                   "has no effect in a steady run; remove it", true};
const Condition dynamic{"analyses other than steady",
                        [](const RunKind &run) { return run.analysis != AnalysisKind::steady; }};
const Condition runs_in_time{"a single run in time",
                             [](const RunKind &run) { return run.study == StudyType::none; }};
const Condition with_loads{"analyses other than modes",
                           [](const RunKind &run) { return run.analysis != AnalysisKind::modes; }};
const Condition with_loads_or_directions{
    "analyses other than the modes of a scalar",
    [](const RunKind &run) { return with_loads.holds(run) || run.is_vector; }};
const Condition with_start{"analyses in time and nonlinear steady states", [](const RunKind &run) {
                             return transient.holds(run) || run.has_changing_terms;
                           }};
const Condition with_one_state{
    "runs in time, steady states and their refinement",
    [](const RunKind &run) { return !run.is_spectral() && !run.compares_methods(); }};

const Condition single_runs{"single runs", [](const RunKind &run) { return !run.is_series(); },
                            "a study writes only its tables; remove it, or Study/Type"};

const Condition series{"Study/Type = refinement, krylov or work",
                       [](const RunKind &run) { return run.is_series(); }};
const Condition comparisons{"Study/Type = krylov or work",
                            [](const RunKind &run) { return run.compares_methods(); }};
const Condition one_method{"studies other than krylov and work",
                           [](const RunKind &run) { return !run.compares_methods(); }};
const Condition chosen_norm{
    one_method.scope, one_method.holds,
    "this study compares absolute errors in the equation's own norm; remove it"};
const Condition with_shift{"the resolvent method", [](const RunKind &run) {
                             return run.method <= Method::resolvent || run.compares_methods();
                           }};

const Condition with_final_state{"single runs in time or steady", [](const RunKind &run) {
                                   return !run.is_series() && !run.is_spectral();
                                 }};
const Condition with_snapshots{single_runs.scope, single_runs.holds};
const Condition with_probes{"runs with Output/Probes",
                            [](const RunKind &run) { return run.has("Output/Probes"); },
                            "name the points in Output/Probes", true};
const Condition with_quantities{with_one_state.scope, with_one_state.holds, single_runs.refusal,
                                true};

Condition study_of(StudyType type, const std::string &name) {
  return {"Study/Type = " + name, [type](const RunKind &run) { return run.study == type; }};
}

Condition analysis_of(AnalysisKind kind, const std::string &name) {
  return {"the analysis " + name, [kind](const RunKind &run) { return run.analysis == kind; }};
}

Condition krylov_methods(const std::string &refusal) {
  return {"the Krylov methods", [](const RunKind &run) { return run.method < Method::chebyshev; },
          refusal, true};
}

Condition with_key(const std::string &name) {
  return {"runs with " + name, [name](const RunKind &run) { return run.has(name); }};
}

Condition unless_listed(const std::string &name) {
  return {"runs without " + name,
          [name](const RunKind &run) { return !run.is_series() || !run.has(name); }};
}

} // namespace only

} // namespace resolvent
