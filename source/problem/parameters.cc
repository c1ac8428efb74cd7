#include "problem/parameters.h"

#include "expressions/tables.h"
#include "problem/declarations.h"
#include "problem/reference_state.h"

#include <algorithm>

namespace resolvent {
namespace {

using Entry = ParameterTable::Entry;

/// What other programs call a key, and what to write here.
std::optional<std::string> translation_of(const std::string &key) {
  static const std::vector<std::pair<std::vector<std::string>, std::string>> words{
      {{"conductivity", "thermal conductivity", "heat conductivity", "diffusivity",
        "diffusion coefficient", "k", "permeability", "tension"},
       "Problem/Diffusion"},
      {{"specific heat", "heat capacity", "capacity", "cp", "rho"},
       "Problem/Density, which for heat is the density times the specific heat"},
      {{"speed", "wave speed", "sound speed", "speed of sound", "c"},
       "Problem/Diffusion, which is the density times the square of the speed"},
      {{"potential", "absorption"}, "Problem/Reaction"},
      {{"heat source", "force", "load", "forcing", "right hand side", "rhs"}, "Problem/Source"},
      {{"flux", "heat flux", "traction"}, "Problem/Neumann value"},
      {{"e", "modulus", "elastic modulus", "modulus of elasticity"}, "Problem/Youngs modulus"},
      {{"nu"}, "Problem/Poisson ratio"},
      {{"gravity"}, "Problem/Ground acceleration, pointing upwards, or Problem/Source"},
      {{"damping ratio", "rayleigh damping"}, "Problem/Mass damping and Problem/Stiffness damping"},
      {{"thickness"},
       "Problem/Geometry = plane stress, and give point forces for a unit of thickness"},
      {{"temperature", "boundary value", "boundary values"},
       "Problem/Dirichlet value, or Problem/Initial value"},
      {{"initial temperature", "initial condition", "initial displacement"},
       "Problem/Initial value"},
      {{"heat transfer coefficient", "film coefficient", "h", "convection"},
       "Problem/Robin coefficient, or Problem/Velocity for a flow"},
      {{"ambient temperature", "ambient"},
       "Problem/Robin value, which is Robin coefficient times it"},
      {{"time step", "dt", "step size"},
       "Solver/Tolerance, from which the steps follow, or Time/Output interval"},
      {{"final time", "end time", "duration", "t"}, "Time/End"},
      {{"order", "polynomial degree"}, "Mesh/Degree"}};
  for (const auto &[others, ours] : words)
    if (std::count(others.begin(), others.end(), normalized(key)) > 0)
      return ours;
  return std::nullopt;
}

[[noreturn]] void refuse_unknown(const Assignment &assignment, const std::vector<Entry> &entries) {
  std::vector<std::string> sections;
  std::vector<std::string> keys;
  std::vector<std::string> homes;
  for (const Entry &entry : entries) {
    if (sections.empty() || sections.back() != entry.section)
      sections.push_back(entry.section);
    if (normalized(entry.section) == normalized(assignment.section))
      keys.push_back(entry.key);
    if (normalized(entry.key) == normalized(assignment.key))
      homes.push_back(entry.section);
  }
  const Setting place{"", assignment.place};
  if (keys.empty() && !assignment.section.empty()) {
    const std::optional<std::string> guess = nearest(assignment.section, sections);
    place.fail("unknown subsection " + in_quotes(assignment.section) + "; " +
               (guess ? "did you mean '" + *guess + "'?" : "there are " + join(sections, ", ")));
  }
  const std::optional<std::string> guess = nearest(assignment.key, keys);
  const std::optional<std::string> ours = translation_of(assignment.key);
  place.fail(
      "unknown key " + in_quotes(assignment.key) +
      (keys.empty() ? " outside a subsection; " : " in subsection " + assignment.section + "; ") +
      (!homes.empty() ? "it belongs in subsection " + join(homes, " or ")
       : ours         ? "use " + *ours
       : guess        ? "did you mean '" + *guess + "'?"
                      : "'resolvent --print-parameters' lists all keys"));
}

std::string scope_line(const Entry &entry) {
  std::vector<std::string> scopes;
  for (const Condition &condition : entry.conditions)
    if (!condition.scope.empty())
      scopes.push_back(condition.scope);
  return scopes.empty() ? "" : "  # Only for: " + join(scopes, "; ") + "\n";
}

std::string read_table_file(const Setting &path) {
  try {
    return read_file(path.text, "table", largest_input);
  } catch (const InputError &error) {
    path.fail(error.what());
  }
}

std::string absolute_path(const Assignment &assignment, std::string text) {
  if (text.size() >= 2 && text.front() == '"' && text.back() == '"')
    text = text.substr(1, text.size() - 2);
  if (text.empty())
    return text;
  std::error_code ignored;
  // A file from Windows has backslashes between its folders.
  if (!std::filesystem::exists(assignment.folder / text, ignored))
    std::replace(text.begin(), text.end(), '\\', '/');
  const std::filesystem::path path = std::filesystem::absolute(assignment.folder / text, ignored);
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(path, ignored);
  return (resolved.empty() ? path : resolved).string();
}

} // namespace

Settings collect_settings(const std::string &source, const std::vector<Assignment> &assignments,
                          std::vector<std::string> &notes) {
  Parameters unused;
  const ParameterTable table = declare_parameters(unused);
  Settings texts;
  const std::vector<Entry> &entries = table.entries();
  for (const Entry &entry : entries)
    texts.settings[entry.name()] = {entry.default_text, source + ": " + entry.name()};

  std::map<std::pair<std::string, int>, std::string> places;
  for (const Assignment &assignment : assignments) {
    const auto entry = std::find_if(entries.begin(), entries.end(), [&](const Entry &known) {
      return normalized(known.section) == normalized(assignment.section) &&
             normalized(known.key) == normalized(assignment.key);
    });
    if (entry == entries.end())
      refuse_unknown(assignment, entries);
    const auto absolute = [&](const std::string &path) { return absolute_path(assignment, path); };
    texts.given.insert(entry->name());
    const Setting setting{entry->with_paths ? entry->with_paths(assignment.value, absolute)
                                            : assignment.value,
                          assignment.place + ": " + entry->name()};
    std::string &earlier = places[{entry->name(), assignment.reading}];
    if (!earlier.empty() && assignment.reading > 0)
      notes.push_back(setting.origin + " is set twice; this value replaces the one at " + earlier);
    earlier = assignment.place;
    texts.settings[entry->name()] = setting;
  }
  return texts;
}

Parameters make_parameters(const Settings &settings, std::vector<std::string> &notes,
                           const FileReader &read) {
  Parameters parameters;
  static_cast<Settings &>(parameters) = settings;
  const ParameterTable table = declare_parameters(parameters);
  Constants tables;
  parameters.data.tables_checksum = read_tables(parameters.setting("Problem/Tables"),
                                                read ? read : read_table_file, tables, notes);
  parameters.model.constants = parse_constants(parameters.setting("Problem/Constants"), tables);
  for (const Entry &entry : table.entries())
    entry.assign(parameters.settings[entry.name()]);
  int number = 0;
  for (const Physics &physics : all_physics())
    for (const auto &[name, structure] : physics.equations)
      if (number++ == parameters.equation_number) {
        parameters.model.physics = &physics;
        parameters.model.equation = structure;
      }
  parameters.model.dirichlet_value = parameters.data.dirichlet[0];
  // The studies of methods measure in the norm of the operator.
  if (parameters.solver.norm == Norm::automatic && parameters.study.type != StudyType::krylov &&
      parameters.study.type != StudyType::work)
    parameters.solver.norm = parameters.model.physics->usual_norm;
  return parameters;
}

AnalysisKind Parameters::analysis() const {
  switch (study.type) {
  case StudyType::steady:
    return AnalysisKind::steady;
  case StudyType::modes:
    return AnalysisKind::modes;
  case StudyType::frequency:
    return AnalysisKind::frequency;
  case StudyType::refinement:
    return study.analysis;
  default:
    return AnalysisKind::transient;
  }
}

RunKind Parameters::kind() const {
  return {model.structure(),
          model.physics->is_vector,
          discretization,
          study.type,
          analysis(),
          solver.method,
          first_changing_term(*this) != nullptr,
          *this};
}

std::map<std::string, std::string> changed_settings(const Parameters &parameters) {
  Parameters unused;
  const ParameterTable table = declare_parameters(unused);
  std::map<std::string, std::string> changed;
  for (const Entry &entry : table.entries()) {
    const std::string &text = parameters.setting(entry.name()).text;
    const std::optional<double> number = to_number(text);
    if (!text.empty() && text != entry.default_text &&
        !(number && number == to_number(entry.default_text)))
      changed[entry.name()] = text;
  }
  return changed;
}

std::vector<Setting> named_paths(const Parameters &parameters) {
  Parameters unused;
  const ParameterTable table = declare_parameters(unused);
  std::vector<Setting> paths;
  for (const Entry &entry : table.entries())
    if (const Setting &setting = parameters.setting(entry.name()); entry.with_paths)
      entry.with_paths(setting.text, [&](const std::string &path) {
        return paths.emplace_back(setting.with_text(path)).text;
      });
  return paths;
}

std::string to_parameter_file(const Parameters &parameters, bool documented) {
  Parameters unused;
  const ParameterTable table = declare_parameters(unused);
  std::string text;
  std::string section;
  for (const Entry &entry : table.entries()) {
    if (entry.section != section)
      text += (section.empty() ? "" : "end\n\n") + ("subsection " + entry.section + "\n");
    else if (documented)
      text += "\n";
    section = entry.section;
    if (documented)
      text += "  # " + entry.description + "\n" +
              (entry.values.empty() ? "" : "  # Values: " + entry.values + "\n") +
              scope_line(entry);
    text +=
        "  " +
        trim("set " + entry.key + " = " + escaped_value(parameters.setting(entry.name()).text)) +
        "\n";
  }
  return text + "end\n";
}

} // namespace resolvent
