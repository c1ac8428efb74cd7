#include "postprocess/quantities.h"

#include "input/text.h"

namespace resolvent {
namespace {

constexpr Expression::Arguments of_solution = Expression::Arguments::solution;

} // namespace

Quantities::Quantities(const LoadCase &loads) : loads_(loads) {
  const Parameters &all = loads.parameters();
  if (all.output.fluxes ||
      (all.analysis() == AnalysisKind::steady && system_.elements() != nullptr))
    add_fluxes();
  flows_ = count(names_);
  if (all.output.material_means)
    add_means(all);
  for (const Labelled &entry : parse_labelled(all.output.integrals))
    add_integral(entry, all.model.constants);
  // These stand last, since a run that resumes may add them to the table of an earlier release.
  has_absorption_ = fluxes_ && fluxes_->has_absorption();
  if (has_absorption_)
    add_names("absorption");
  if (fluxes_ && fluxes_->has_convection())
    add_names("convection");
}

void Quantities::add_fluxes() {
  fluxes_.emplace(loads_);
  const ResultNames &words = system_.model().physics->results;
  const Regions &regions = space_.boundaries();
  const std::vector<bool> with_inflow = fluxes_->regions_with_inflow();
  const std::vector<bool> neumann = system_.boundary_regions(BoundaryKind::neumann);
  for (const std::string &label : regions.labels()) {
    const std::vector<bool> selected = regions.regions_named(label);
    bool counts = false;
    bool has_condition = false;
    for (int region = 0; region < regions.size(); ++region) {
      counts = counts || (selected[region] && with_inflow[region]);
      has_condition = has_condition || (selected[region] && !neumann[region]);
    }
    if (counts) {
      add_names(join({has_condition ? words.inflow : words.given_inflow, label}, "_"));
      boundaries_.push_back(selected);
    }
  }
  add_names("source");
  add_names("storage");
}

void Quantities::add_names(const std::string &stem) {
  for (const std::string &name : columns_of(stem, space_.directions()))
    names_.push_back(name);
}

void Quantities::add_means(const Parameters &all) {
  const Regions &regions = space_.materials();
  const NodalFields zeros{{}, {Vector<double>::Zero(space_.node_count())}, {}};
  for (const std::string &label : regions.labels()) {
    const auto only_there = [&](const char *text) {
      Field field(all.output.integrals.with_text(text), all.model.constants, of_solution, regions);
      field.restrict_to(regions.regions_named(label), "");
      return field;
    };
    add_names("mean_" + label);
    integrals_.push_back({only_there("u"), space_.volume(),
                          integrate({only_there("1"), space_.volume(), 1}, zeros, 0)});
  }
}

void Quantities::add_integral(const Labelled &entry, const Constants &constants) {
  const std::string &label = entry.label.text;
  if (label.empty())
    entry.label.fail("expected 'name: expression', as in 'square: u^2; hot in steel: u > 500; wall "
                     "on top: u', found " +
                     in_quotes(entry.value.text));
  const std::size_t cut = std::min(label.find(" in "), label.find(" on "));
  const bool on_boundary = cut != std::string::npos && label[cut + 1] == 'o';
  const Regions &regions = on_boundary ? space_.boundaries() : space_.materials();
  Field integrand(entry.value, constants, of_solution, regions);
  const std::vector<bool> selected =
      cut == std::string::npos ? std::vector<bool>()
                               : regions.select(entry.label.with_text(trim(label.substr(cut + 4))));
  if (cut != std::string::npos)
    integrand.restrict_to(selected, "it is empty");
  const std::string name = "integral_" + trim(label.substr(0, cut));
  if (std::count(names_.begin(), names_.end(), name) > 0)
    entry.label.fail(in_quotes(label.substr(0, cut)) + " names two integrals");
  names_.push_back(name);
  integrals_.push_back({integrand, on_boundary ? space_.surface(selected) : space_.volume(), 1});
}

double Quantities::integrate(const Integral &integral, const NodalFields &fields,
                             double time) const {
  const PointMap &rule = *integral.rule;
  return space_.communicator().sum(
             rule.integrate(sample(integral.integrand, rule, fields, time)).sum()) /
         integral.divisor;
}

double Quantities::energy(const Solution &solution, double time) const {
  const ChangingTerms &changing = loads_.changing_terms();
  if (changing.is_empty())
    return solution.energy();
  return solution.energy() +
         space_.communicator().sum(changing.energy(time, solution.fields().values));
}

std::vector<double> Quantities::at(const Solution &solution, double time,
                                   const Vector<double> *prescribed_rate) {
  const NodalFields fields = solution.fields();
  const int directions = space_.directions();
  std::vector<double> values;
  const Fluxes::Balance balance =
      fluxes_ ? fluxes_->at(solution, fields, time, prescribed_rate) : Fluxes::Balance();
  if (fluxes_) {
    for (const std::vector<bool> &selected : boundaries_)
      for (int d = 0; d < directions; ++d) {
        double &sum = values.emplace_back(0);
        for (Index region = 0; region < count(selected); ++region)
          sum += selected[region] ? balance.inflows[directions * region + d] : 0;
      }
    values.insert(values.end(), balance.source.begin(), balance.source.end());
    values.insert(values.end(), balance.storage.begin(), balance.storage.end());
  }
  for (const Integral &integral : integrals_)
    for (int d = 0; d < directions; ++d) {
      NodalFields scalars;
      for (const Vector<double> &nodal : fields.values)
        scalars.values.emplace_back(in_direction(nodal, d, directions));
      values.push_back(integrate(integral, scalars, time));
    }
  if (has_absorption_)
    values.insert(values.end(), balance.absorption.begin(), balance.absorption.end());
  if (fluxes_ && fluxes_->has_convection())
    values.insert(values.end(), balance.convection.begin(), balance.convection.end());
  return values;
}

} // namespace resolvent
