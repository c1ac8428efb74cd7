#pragma once

#include "integrators/method.h"
#include "parameters/parameter_file.h"
#include "physics/model.h"

namespace resolvent {

/// The real and the imaginary part of a datum.
using ComplexSetting = std::array<Setting, 2>;

/// Everything that a parameter file says. Formulas stay text until there is a mesh to name things.
struct Parameters : Settings {
  Model model;
  /// The place of Problem/Equation among the equations of all forms.
  int equation_number{};
  DiscretizationKind discretization{};

  struct Data {
    Setting constants;
    Setting tables;
    std::uint32_t tables_checksum{};
    Setting initial_state;
    ComplexSetting source;
    Setting point_sources;
    ComplexSetting nonlinearity;
    ComplexSetting initial;
    Setting initial_velocity;
    bool normalize{};
    ComplexSetting dirichlet;
    ComplexSetting neumann;
    ComplexSetting robin;
    Setting absorbing;
    ComplexSetting exact;
  } data;

  struct Mesh {
    Setting file;
    int refinements{};
    int degree{};
    Setting lower_corner;
    Setting upper_corner;
    std::vector<int> cells;
    bool simplices{};
    Setting grading_points;
    double grading_radius{};
    double grading_exponent{};
    Setting grading;
  } mesh;

  struct Matrices {
    Setting mass;
    Setting stiffness;
    double stiffness_factor{};
    bool allow_growth{};
    Setting damping;
    ComplexSetting initial;
    Setting initial_velocity;
    Setting load;
  } matrices;

  struct Time {
    double end{};
    double output_interval{};
    double output_start{};
    Times output_times;
  } time;

  /// In this section, 0 stands for `auto`.
  struct Solver {
    Method method{};
    double tolerance{};
    Norm norm{};
    RelativeTo relative_to{};
    double shift{};
    double step{};
    int dimension{};
    double linear_tolerance{};
    double memory_limit{};
    double most_solves{};
    int threads{};
  } solver;

  struct Study {
    StudyType type{};
    AnalysisKind analysis{};
    Setting cases;
    std::vector<int> refinements;
    std::vector<int> degrees;
    std::vector<double> q_values;
    std::vector<double> shifts;
    std::vector<Method> methods;
    std::vector<int> phi_indices;
    int dimension{};
    double lead_time{};
    std::vector<double> tolerances;
    std::vector<int> steps;
    bool compare_uniform{};
    Setting paper_values;
    int modes{};
    std::vector<double> frequencies;
  } study;

  struct Output {
    bool final_state{};
    bool snapshots{};
    Setting probes;
    bool probe_rates{};
    bool fluxes{};
    bool material_means{};
    Setting integrals;
    bool materials{};
    bool gradients{};
    double probe_interval{};
    double history_interval{};
    double checkpoint_interval{};
  } output;

  /// What the run, or each level of its study, solves.
  AnalysisKind analysis() const;
  /// The key by which that was chosen.
  const Setting &analysis_key() const {
    return setting(study.type == StudyType::refinement ? "Study/Analysis" : "Study/Type");
  }
  /// The result refers to these parameters.
  RunKind kind() const;
  /// Whether the section Study asks for several runs.
  bool is_series_of_runs() const {
    return study.type == StudyType::krylov || study.type == StudyType::refinement ||
           study.type == StudyType::work;
  }
  bool starts_steady() const { return data.initial_state.text == "steady"; }
};

/// Later assignments override earlier ones. `source` names the file in messages about defaults.
/// `notes` gets a line for each key that one file sets twice.
Settings collect_settings(const std::string &source, const std::vector<Assignment> &assignments,
                          std::vector<std::string> &notes);

/// `read` gives the bytes of tables. By default each rank reads them for itself.
Parameters make_parameters(const Settings &settings, std::vector<std::string> &notes,
                           const FileReader &read = {});

/// The texts that differ from their defaults, by "Section/Key".
std::map<std::string, std::string> changed_settings(const Parameters &parameters);

/// Lists each path in the parameters, with the origin of its key.
std::vector<Setting> named_paths(const Parameters &parameters);

/// A parameter file that sets every key, with its documentation in comments if `documented`.
std::string to_parameter_file(const Parameters &parameters, bool documented);

std::string name_of(Method method);

} // namespace resolvent
