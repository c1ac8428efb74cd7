#include "analysis/state_output.h"

#include "input/text.h"
#include "postprocess/derived_fields.h"

namespace resolvent {
namespace {

constexpr std::size_t most_lines = 12;

/// The largest length that the values at a node have as a vector. Collective.
double largest_at_nodes(const Communicator &communicator, const Vector<double> &nodal, int width) {
  return communicator.max(
      nodal.size() > 0 ? nodal.reshaped(width, nodal.size() / width).colwise().norm().maxCoeff()
                       : 0);
}

} // namespace

std::vector<double> row_at(double time, std::vector<double> values) {
  values.insert(values.begin(), time);
  return values;
}

std::vector<ResultTable> StateOutput::tables(long kept_history_rows, long kept_probe_rows) const {
  std::vector<ResultTable> tables{{"history.csv", {"t", "norm", "energy"}, kept_history_rows}};
  for (const NamedMotion &motion : system_.rigid_motions())
    tables.front().columns.push_back(motion.name.empty() ? "integral" : "momentum_" + motion.name);
  std::vector<std::string> columns = quantities_.names();
  columns.insert(columns.begin(), "t");
  if (columns.size() > 1)
    tables.push_back({"quantities.csv", columns, kept_history_rows});
  if (!probes_.empty())
    tables.push_back({"probes.csv", probes_.columns("t", probes_.names()), kept_probe_rows});
  return tables;
}

void StateOutput::add_row(Sink &sink, double time, const Solution &solution,
                          const Vector<double> *prescribed_rate) {
  if (!quantities_.names().empty()) {
    last_quantities_ = quantities_.at(solution, time, prescribed_rate);
    sink.add_rows("quantities.csv", {row_at(time, last_quantities_)});
  }
  if (!sink.stores_results())
    return;
  std::vector<double> row{time, solution.norm(all_.solver.norm),
                          quantities_.energy(solution, time)};
  // The constant gives the integral of u, and a motion with a name that of the last component.
  for (const NamedMotion &motion : system_.rigid_motions())
    row.push_back(solution.moment(
        motion.nodal, motion.name.empty() ? 0 : static_cast<int>(solution.unknowns.size()) - 1));
  sink.add_rows("history.csv", {row});
}

void StateOutput::describe(const Solution &solution, double time, bool is_complete,
                           AnalysisResult &result) const {
  Json &summary = result.summary;
  if (exact_.is_known()) {
    const ErrorNorms errors = exact_.errors(solution, time);
    summary.update(
        {{"l2_error", errors.l2}, {"h1_error", errors.h1}, {"energy_error", errors.energy}});
    result.report.push_back("against the exact solution: L2 " + brief(errors.l2) + ", H1 " +
                            brief(errors.h1) + ", energy " + brief(errors.energy));
  }
  for (std::size_t k = 0; is_complete && k < last_quantities_.size(); ++k) {
    const std::string &name = quantities_.names()[k];
    summary["quantities"][name] = last_quantities_[k];
    if (k < 2 * most_lines)
      result.closing_lines.push_back(in_quotes(name) + " = " + brief(last_quantities_[k], 7));
  }
  const Regions &materials = system_.space().materials();
  const std::vector<int> ids = materials.shown_ids();
  for (int region = 0; all_.output.materials && region < materials.size(); ++region)
    summary["materials"][std::to_string(ids[region])] = materials.title(region);
  for (std::string &line : probe_lines(solution))
    result.closing_lines.push_back(std::move(line));
}

std::vector<std::string> StateOutput::probe_lines(const Solution &solution) const {
  const std::vector<double> values = probes_.values(solution);
  const std::vector<Setting> points = probe_points(all_);
  const NodalFields layout = probes_.layout(system_.model().result_names(), true);
  std::vector<std::string> lines;
  if (points.size() > most_lines)
    lines.push_back("the first " + std::to_string(most_lines) + " of the " +
                    std::to_string(points.size()) + " probes in probes.csv:");
  auto value = values.begin();
  for (std::size_t probe = 0; probe < std::min(points.size(), most_lines); ++probe) {
    std::vector<std::string> parts;
    // A line has room for the solution and for scalars, but not for more vectors or for tensors.
    for (std::size_t k = 0; k < layout.names.size(); ++k)
      for (const std::string &name : columns_of(layout.names[k], layout.widths[k]))
        if (const double number = *value++; k == 0 || layout.widths[k] == 1)
          parts.push_back(name + " = " + brief(number, 7));
    lines.push_back("probe " + std::to_string(probe + 1) + " at " + in_quotes(points[probe].text) +
                    ": " + join(parts, ", "));
  }
  return lines;
}

std::vector<Reading> StateOutput::readings(const Solution &solution) const {
  const NodalFields fields = result_fields(solution);
  const std::vector<double> values = probes_.values(solution);
  const bool is_at_rest = all_.analysis() == AnalysisKind::steady && solution.unknowns.size() > 1;
  const auto is_listed = [&](std::size_t field) { return field != 1 || !is_at_rest; };

  std::vector<Reading> readings;
  std::vector<double> sizes;
  for (std::size_t k = 0; k < fields.names.size(); ++k) {
    sizes.push_back(largest_at_nodes(system_.communicator(), fields.values[k], fields.widths[k]));
    // The size of a tensor is its magnitude, which is a field of its own.
    if (is_listed(k) && fields.widths[k] <= 3)
      readings.push_back({"largest_" + fields.names[k], sizes[k], sizes[k]});
  }
  auto value = values.begin();
  for (Index probe = 1; probe <= probes_.size(); ++probe)
    for (std::size_t k = 0; k < fields.names.size(); ++k)
      for (const std::string &name : columns_of(fields.names[k], fields.widths[k]))
        if (const double number = *value++; is_listed(k))
          readings.push_back({name + "_" + std::to_string(probe), number, sizes[k]});

  const auto quantities = Vector<double>::Map(last_quantities_.data(), count(last_quantities_));
  // The last flows are those of the storage, which a steady state does not have.
  const Index first_idle =
      quantities_.flows() -
      (all_.analysis() == AnalysisKind::steady ? system_.space().directions() : 0);
  for (Index k = 0; k < quantities.size(); ++k)
    if (k < first_idle || k >= quantities_.flows())
      readings.push_back({quantities_.names()[k], quantities[k],
                          k < quantities_.flows()
                              ? quantities.head(quantities_.flows()).cwiseAbs().maxCoeff()
                              : std::abs(quantities[k])});
  return readings;
}

} // namespace resolvent
