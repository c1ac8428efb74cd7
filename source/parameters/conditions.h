#pragma once

#include "equations/time_structure.h"
#include "integrators/method.h"
#include "parameters/settings.h"

namespace resolvent {

enum class DiscretizationKind { finite_elements, finite_differences, fourier, matrices };
enum class StudyType { none, krylov, refinement, work, steady, modes, frequency };
enum class AnalysisKind { transient, steady, modes, frequency };

/// The choices of a parameter file that decide which of its other keys have an effect.
struct RunKind {
  const TimeStructure &structure;
  bool is_vector;
  DiscretizationKind discretization;
  StudyType study;
  AnalysisKind analysis;
  Method method;
  bool has_changing_terms;
  const Settings &texts;

  bool has(const std::string &name) const { return !texts.setting(name).text.empty(); }
  bool compares_methods() const { return study == StudyType::krylov || study == StudyType::work; }
  bool is_series() const { return compares_methods() || study == StudyType::refinement; }
  bool is_spectral() const {
    return analysis == AnalysisKind::modes || analysis == AnalysisKind::frequency;
  }
};

/// Says where a key has an effect. The key's declaration lists its conditions.
struct Condition {
  /// These words follow "only for" in the reference and in messages. They may be left out if
  /// the key is refused, and its other conditions say more.
  std::string scope;
  std::function<bool(const RunKind &)> holds;
  /// If there is a text here, a key that is set outside its scope is refused with it. Otherwise the
  /// key gets a note, so that one file can serve several studies.
  std::string refusal = {};
  /// The releases so far let some keys pass in a study of modes or frequencies, so those get a
  /// note.
  bool is_lenient_if_spectral = false;
};

/// Each of these has its scope in words beside its definition.
namespace only {

extern const Condition waves, heat, growing_heat, schroedinger, real_equations, scalars, vectors;
extern const Condition elements, matrices, geometries, boxes, stored_mass, with_solver;
extern const Condition transient, strictly_transient, dynamic, with_loads, with_loads_or_directions,
    with_start, with_one_state;
extern const Condition runs_in_time, single_runs, series, comparisons, one_method, chosen_norm,
    with_shift;
extern const Condition with_final_state, with_snapshots, with_probes, with_quantities;

Condition study_of(StudyType type, const std::string &name);
Condition analysis_of(AnalysisKind kind, const std::string &name);
Condition krylov_methods(const std::string &refusal);
Condition with_key(const std::string &name);
/// A study's list of levels replaces a key of the section Mesh.
Condition unless_listed(const std::string &name);

} // namespace only

} // namespace resolvent
