#include "problem/consistency.h"

#include "problem/declarations.h"
#include "problem/reference_state.h"

namespace resolvent {
namespace {

constexpr double most_snapshots = 1e4;
constexpr double most_rows = 1e6;

/// Returns a note on the keys that have no effect, or an empty text.
std::string check_scopes(const Parameters &all, const RunKind &run) {
  Parameters unused;
  const ParameterTable table = declare_parameters(unused);
  const std::map<std::string, std::string> changed = changed_settings(all);
  std::map<std::string, std::vector<std::string>> by_scope;
  for (const ParameterTable::Entry &entry : table.entries()) {
    const Condition *first_unmet = nullptr;
    for (const Condition &condition : entry.conditions) {
      if (changed.count(entry.name()) == 0 || condition.holds(run))
        continue;
      if (!condition.refusal.empty() && !(condition.is_lenient_if_spectral && run.is_spectral()))
        all.setting(entry.name()).fail(condition.refusal);
      first_unmet = first_unmet != nullptr ? first_unmet : &condition;
    }
    if (first_unmet != nullptr)
      by_scope[first_unmet->scope].push_back(entry.name());
  }
  std::vector<std::string> parts;
  parts.reserve(by_scope.size());
  for (const auto &[scope, names] : by_scope)
    parts.push_back(join(names, ", ") + " (only for " + scope + ")");
  return parts.empty() ? "" : "without effect in this run: " + join(parts, "; ");
}

void check_physics(const Parameters &all) {
  const Physics &physics = *all.model.physics;
  if (!physics.why_only_elements.empty() &&
      all.discretization != DiscretizationKind::finite_elements)
    all.setting("Problem/Discretization").fail(physics.why_only_elements);
  if (const Setting &geometry = all.setting("Problem/Geometry"); !physics.has(all.model.geometry))
    geometry.fail("this Problem/Equation has no " + geometry.text + "; remove it");
}

void check_changing_coefficients(const Parameters &all) {
  const Setting &density = all.model.coefficient(Role::density);
  if (changes(density) && all.model.structure().oscillates())
    density.fail("it may depend on t and u only in the heat equation; divide the equation by it");
  for (const Setting *coefficient : {&density, &all.model.coefficient(Role::diffusion)})
    if (changes(*coefficient) && all.discretization != DiscretizationKind::finite_elements)
      coefficient->fail(
          "it may depend on t and u only with Problem/Discretization = finite elements");
}

void check_matrices(const Parameters &all) {
  if (all.matrices.stiffness.text.empty())
    all.matrices.stiffness.fail("name the Matrix Market file of K here");
  if (all.study.type == StudyType::refinement)
    all.setting("Study/Type").fail("matrices have no mesh to refine; use krylov or work");
}

void check_spectral(const Parameters &all) {
  if (const Setting *term = first_changing_term(all))
    term->fail("modes and frequencies are those of a linear problem that does not change; remove "
               "it, or put numbers for its t and u");
  if (all.analysis() != AnalysisKind::frequency)
    return;
  if (all.model.structure().is_complex())
    all.analysis_key().fail("the Schrödinger equation has no frequency response here; use modes");
  if (all.study.frequencies.empty())
    all.setting("Study/Frequencies").fail("name the frequencies, as in 'linear(10, 1000, 500)'");
}

void limit_count(const Setting &key, double span, double interval, double most) {
  if (interval > 0 && span / interval > most * (1 + 1e-9))
    key.fail("this makes " + brief(span / interval) + " outputs, and the limit is " +
             brief(most, 8) + "; lengthen the interval");
}

void check_times(const Parameters &all) {
  const Parameters::Time &time = all.time;
  if (time.output_start > time.end)
    all.setting("Time/Output start").fail("must not be after Time/End");
  for (const double listed : time.output_times)
    if (listed > (1 + 1e-12) * time.end)
      all.setting("Time/Output times")
          .fail(brief(listed, 15) + " is after Time/End = " + brief(time.end, 15) +
                "; raise that, or leave this time out");
  limit_count(all.setting("Time/Output interval"), time.end - time.output_start,
              time.output_interval, most_snapshots);
  limit_count(all.setting("Output/Probe interval"), time.end, all.output.probe_interval, most_rows);
  limit_count(all.setting("Output/History interval"), time.end, all.output.history_interval,
              most_rows);
}

void check_start(const Parameters &all) {
  const bool is_steady = all.analysis() == AnalysisKind::steady;
  if (all.model.structure().is_complex() && (is_steady || all.starts_steady()))
    (is_steady ? all.analysis_key() : all.data.initial_state)
        .fail("the Schrödinger equation has no steady state but zero; start from a formula");
  if (all.is_series_of_runs() && !all.starts_steady() && !all.data.initial_state.text.empty())
    all.data.initial_state.fail(
        "a study starts from formulas or from the steady state, and not from an earlier run");
}

void check_study(const Parameters &all) {
  const Parameters::Study &study = all.study;
  if (all.time.end == 0 && all.analysis() == AnalysisKind::transient)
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

std::vector<std::string> check_consistency(const Parameters &all) {
  const RunKind run = all.kind();
  check_physics(all);
  std::vector<std::string> notes;
  if (std::string note = check_scopes(all, run); !note.empty())
    notes.push_back(std::move(note));
  if (all.discretization == DiscretizationKind::matrices)
    check_matrices(all);
  check_changing_coefficients(all);
  if (run.is_spectral()) {
    check_spectral(all);
  } else {
    check_times(all);
    check_start(all);
  }
  if (run.is_series())
    check_study(all);
  if (all.study.type == StudyType::refinement && !all.is_given("Study/Analysis") &&
      !all.is_given("Time/End"))
    notes.emplace_back(
        "each level is a run in time to t = 1; for a static problem set Study/Analysis = steady");
  return notes;
}

} // namespace resolvent
