#include "problem/consistency.h"

#include "problem/reference_state.h"

namespace resolvent {
namespace {

constexpr double most_snapshots = 1e4;
constexpr double most_rows = 1e6;

class Checker {
public:
  explicit Checker(const Parameters &parameters)
      : all_(parameters), changed_(changed_settings(parameters)) {}

  /// Refuses each of the keys, unless it has its default.
  void forbid(const std::vector<std::string> &names, const std::string &reason) const {
    for (const std::string &name : names)
      if (const Setting &setting = all_.setting(name); changed_.count(name) > 0)
        setting.fail(reason);
  }
  void forbid_section(const std::string &section, const std::string &reason) const {
    for (const auto &[name, text] : changed_)
      if (name.substr(0, name.find('/')) == section)
        all_.setting(name).fail(reason);
  }

  void limit_count(const std::string &name, double span, double interval, double most) const {
    if (interval > 0 && span / interval > most * (1 + 1e-9))
      all_.setting(name).fail("this makes " + brief(span / interval) +
                              " outputs, and the limit is " + brief(most, 8) +
                              "; lengthen the interval");
  }

private:
  const Parameters &all_;
  std::map<std::string, std::string> changed_;
};

void check_form_keys(const Parameters &all, const Checker &checker) {
  const std::vector<FormKey> &own = all.model.physics->keys;
  for (const auto &entry : all.model.keys) {
    const auto key = std::find_if(own.begin(), own.end(),
                                  [&](const FormKey &known) { return known.name == entry.first; });
    const std::vector<std::string> names{"Problem/" + entry.first};
    if (key == own.end())
      checker.forbid(names, "has no effect on this Problem/Equation; remove it");
    else if (key->objection != nullptr && !key->objection(all.model.structure()).empty())
      checker.forbid(names, key->objection(all.model.structure()));
    else if (key->needs_elements && all.discretization != DiscretizationKind::finite_elements)
      checker.forbid(names, "needs Problem/Discretization = finite elements");
    else if (all.discretization == DiscretizationKind::matrices)
      checker.forbid(names, "has no meaning for matrices from files; remove it");
  }
}

void check_solid(const Parameters &all, const Checker &checker) {
  if (!all.model.physics->is_solid) {
    checker.forbid({"Problem/Symmetry boundaries"},
                   "only elasticity has them; here a plane of symmetry is a boundary in no list");
    if (all.model.geometry == Geometry::plane_stress)
      all.setting("Problem/Geometry").fail("only elasticity has plane stress; remove it");
    return;
  }
  checker.forbid(
      {"Problem/Discretization"},
      "elasticity needs finite elements; a structure's matrices go with the wave equation");
  checker.forbid({"Problem/Nonlinearity", "Output/Integrals"},
                 "its expressions take a scalar u, which a solid does not have; remove it");
  checker.forbid({"Output/Gradients"},
                 "the snapshots of a solid have its stress instead; remove it");
}

void check_changing_coefficients(const Parameters &all) {
  if (all.model.physics->is_solid)
    return;
  const Setting &density = all.model.keys.at("Density");
  if (changes(density) && all.model.structure().oscillates())
    density.fail("it may depend on t and u only in the heat equation; divide the equation by it");
  for (const Setting *coefficient : {&density, &all.model.keys.at("Diffusion")})
    if (changes(*coefficient) && all.discretization != DiscretizationKind::finite_elements)
      coefficient->fail(
          "it may depend on t and u only with Problem/Discretization = finite elements");
}

void check_spectral(const Parameters &all, const Checker &checker) {
  if (const Setting *term = first_changing_term(all))
    term->fail("modes and frequencies are those of a linear problem that does not change; remove "
               "it, or put numbers for its t and u");
  if (all.study.type != StudyType::frequency)
    return;
  if (all.model.structure().is_complex())
    all.setting("Study/Type")
        .fail("the Schrödinger equation has no frequency response here; use modes");
  if (all.study.frequencies.empty())
    all.setting("Study/Frequencies").fail("name the frequencies, as in 'linear(10, 1000, 500)'");
  checker.forbid({"Problem/Velocity"},
                 "a frequency response needs a symmetric stiffness; run this problem in time");
}

void check_discretization(const Parameters &all, const Checker &checker) {
  if (all.discretization != DiscretizationKind::matrices)
    checker.forbid_section("Matrices", "has no effect unless Problem/Discretization is 'matrices'");
  if (all.discretization == DiscretizationKind::finite_elements)
    return;
  checker.forbid({"Mesh/File",
                  "Mesh/Degree",
                  "Mesh/Simplices",
                  "Mesh/Grading",
                  "Mesh/Grading points",
                  "Mesh/Grading radius",
                  "Mesh/Grading exponent",
                  "Study/Degrees",
                  "Problem/Geometry",
                  "Problem/Dirichlet value",
                  "Problem/Dirichlet imaginary part",
                  "Problem/Neumann value",
                  "Problem/Neumann imaginary part",
                  "Problem/Robin boundaries",
                  "Problem/Robin coefficient",
                  "Problem/Robin value",
                  "Problem/Robin imaginary part",
                  "Problem/Absorbing boundaries",
                  "Problem/Absorbing value",
                  "Problem/Periodic boundaries",
                  "Output/Fluxes",
                  "Output/Materials",
                  "Output/Gradients",
                  "Output/Material means"},
                 "needs Problem/Discretization = finite elements");
  if (all.discretization != DiscretizationKind::matrices)
    return;
  checker.forbid({"Mesh/Refinements", "Study/Refinements", "Mesh/Lower corner", "Mesh/Upper corner",
                  "Mesh/Cells", "Problem/Dirichlet boundaries"},
                 "has no meaning for matrices from files; remove it");
  if (all.matrices.stiffness.text.empty())
    all.matrices.stiffness.fail("name the Matrix Market file of K here");
  if (all.study.type == StudyType::refinement)
    all.setting("Study/Type").fail("matrices have no mesh to refine; use krylov or work");
}

void check_results(const Parameters &all, const Checker &checker) {
  const bool is_steady = all.study.type == StudyType::steady;
  if (all.model.structure().is_complex() && (is_steady || all.starts_steady()))
    all.setting(is_steady ? "Study/Type" : "Problem/Initial state")
        .fail("the Schrödinger equation has no steady state but zero; start from a formula");
  if (all.model.structure().is_complex())
    checker.forbid({"Output/Fluxes"}, "the Schrödinger equation has none; remove it");
  if (is_steady)
    checker.forbid({"Problem/Initial state", "Output/Probe rates"},
                   "has no effect in a steady run; remove it");
  if (all.is_series_of_runs())
    checker.forbid({"Output/Probe rates", "Output/Fluxes", "Output/Material means",
                    "Output/Integrals", "Output/Materials", "Output/Gradients"},
                   "a study writes only its tables; remove it, or Study/Type");
  if (all.is_series_of_runs() && !all.starts_steady())
    checker.forbid(
        {"Problem/Initial state"},
        "a study starts from formulas or from the steady state, and not from an earlier run");
  if (all.output.probes.text.empty())
    checker.forbid({"Output/Probe rates"}, "name the points in Output/Probes");
  if (is_classical(all.solver.method) || all.solver.method == Method::chebyshev)
    checker.forbid({"Output/Probe rates"},
                   "only the Krylov methods give rates; leave Solver/Method automatic");
}

void check_study(const Parameters &all) {
  const Parameters::Study &study = all.study;
  if (all.time.end == 0)
    all.setting("Time/End").fail("a study needs a positive time");
  if (study.methods.empty())
    all.setting("Study/Methods").fail("name at least one method");
  if (study.phi_indices.empty())
    all.setting("Study/Phi indices").fail("name at least one index");
  if (study.type != StudyType::refinement)
    return;
  if (all.data.normalize && !all.data.exact[0].text.empty())
    all.setting("Problem/Normalize")
        .fail("the exact solution is not scaled with the data; set this to false");
  if (all.data.exact[0].text.empty() && study.refinements.size() == 1 && study.degrees.size() < 2)
    all.setting("Study/Refinements")
        .fail("without an exact solution there must be two levels to compare");
}

} // namespace

void check_consistency(const Parameters &all) {
  const Checker checker(all);
  if (!all.model.structure().is_complex())
    checker.forbid({"Problem/Source imaginary part", "Problem/Nonlinearity imaginary part",
                    "Problem/Initial imaginary part", "Problem/Exact imaginary part",
                    "Problem/Dirichlet imaginary part", "Problem/Neumann imaginary part",
                    "Problem/Robin imaginary part", "Matrices/Initial imaginary part"},
                   "only the Schrödinger equation has one; remove it");
  if (!all.model.structure().has_velocity())
    checker.forbid({"Problem/Initial velocity", "Problem/Absorbing boundaries",
                    "Problem/Absorbing value", "Matrices/Initial velocity", "Matrices/Damping"},
                   "only the wave equation has this; remove it");
  if (all.model.structure().oscillates() || all.solver.norm == Norm::energy)
    checker.forbid({"Matrices/Allow growth"},
                   "only the heat equation in the norm l2 may grow; remove it");
  check_solid(all, checker);
  check_form_keys(all, checker);
  check_discretization(all, checker);
  check_changing_coefficients(all);
  if (all.is_spectral())
    return check_spectral(all, checker);

  const Parameters::Time &time = all.time;
  if (time.output_start > time.end)
    all.setting("Time/Output start").fail("must not be after Time/End");
  for (const double listed : time.output_times)
    if (listed > (1 + 1e-12) * time.end)
      all.setting("Time/Output times")
          .fail(brief(listed, 15) + " is after Time/End = " + brief(time.end, 15) +
                "; raise that, or leave this time out");
  checker.limit_count("Time/Output interval", time.end - time.output_start, time.output_interval,
                      most_snapshots);
  checker.limit_count("Output/Probe interval", time.end, all.output.probe_interval, most_rows);
  checker.limit_count("Output/History interval", time.end, all.output.history_interval, most_rows);
  if (is_classical(all.solver.method) || all.solver.method == Method::chebyshev)
    checker.forbid({"Solver/Dimension"}, "only the Krylov methods have one; remove it");
  if (all.study.type == StudyType::krylov || all.study.type == StudyType::work)
    checker.forbid({"Solver/Norm", "Solver/Relative to"},
                   "this study compares absolute errors in the equation's own norm; remove it");
  check_results(all, checker);
  if (all.is_series_of_runs())
    check_study(all);
}

} // namespace resolvent
