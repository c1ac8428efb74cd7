#include "postprocess/fluxes.h"

#include "solvers/conjugate_gradient.h"

namespace resolvent {

Fluxes::Fluxes(const LoadCase &loads)
    : system_(loads.system()), terms_(loads.terms()), changing_(loads.changing_terms()),
      rows_(make_flux_rows(*system_.elements())) {}

std::vector<bool> Fluxes::regions_with_inflow() const {
  const std::vector<bool> periodic = system_.boundary_regions(BoundaryKind::periodic);
  std::vector<bool> regions = system_.boundary_regions(BoundaryKind::neumann);
  for (int region = 0; region < count(regions); ++region) {
    const bool has_data = std::any_of(terms_.begin(), terms_.end(), [&](const DataTerm &term) {
      return term.kind == DataTerm::Kind::flux && term.field.expression(region) != nullptr;
    });
    const bool is_wall = system_.model().physics->results.lists_free_boundaries &&
                         space_.boundaries().place(region) == Regions::Place::outer;
    regions[region] = !periodic[region] && (!regions[region] || has_data || is_wall);
  }
  for (const Field &field : changing_.fields(ChangingTerms::Kind::flux))
    for (int region = 0; region < count(regions); ++region)
      regions[region] = regions[region] || field.expression(region) != nullptr;
  return regions;
}

bool Fluxes::has_absorption() const {
  const Model &model = system_.model();
  const Field reaction(model.coefficient(Role::reaction), model.constants,
                       Expression::Arguments::space, space_.materials());
  return !reaction.is_zero() || changing_.has(ChangingTerms::Kind::reaction) ||
         system_.elements()->form().has_damping_in_volume();
}

Vector<double> Fluxes::rate_of(const Solution &solution, const Vector<double> &load,
                               const Vector<double> &prescribed_rate,
                               const LinearMap<double> &more_mass) {
  constexpr double accuracy = 1e-12;
  Pencil &pencil = system_.pencil();
  const DirichletNodes &nodes = *system_.dirichlet_nodes();
  Vector<double> nodal = load - nodes.mass * prescribed_rate;
  if (!solution.prescribed.empty())
    nodal -=
        nodes.stiffness * solution.prescribed.front() + nodes.damping * solution.prescribed.back();
  Vector<double> force = space_.to_load(nodal);
  Vector<double> image(force.size());
  pencil.apply_stiffness(solution.unknowns.front(), image);
  force -= image;
  if (pencil.has_damping()) {
    pencil.apply_damping(solution.unknowns.back(), image);
    force -= image;
  }
  if (more_mass)
    mass_solver_ = std::make_unique<ConjugateGradient>(
        space_.communicator(),
        std::make_unique<ComposedSystem<double>>(
            [&](In<double> x, Out<double> y) {
              Vector<double> added(x.size());
              more_mass(x, added);
              pencil.apply_mass(x, y);
              y += added;
            },
            [diagonal = pencil.mass_diagonal()](In<double> x, Out<double> y) {
              y = x.cwiseQuotient(diagonal);
            },
            false));
  else if (!mass_solver_)
    mass_solver_ = make_solver(pencil, {1, 0});
  mass_solver_->solve(force, accuracy, image);
  return space_.to_nodes(image) + prescribed_rate;
}

Fluxes::Balance Fluxes::at(const Solution &solution, const NodalFields &fields, double time,
                           const Vector<double> *prescribed_rate) {
  const int directions = space_.directions();
  DataAtTime data(terms_, space_, time);
  using Kind = ChangingTerms::Kind;
  const auto changing = [&](Kind kind, const Vector<double> &rate = {}, int region = -1) {
    return changing_.load_of(kind, time, fields.values, rate, region);
  };
  Vector<double> load = data.of_sources + data.of_boundaries;
  if (!changing_.is_empty()) {
    data.of_sources += changing(Kind::source);
    load = data.of_sources + data.of_boundaries;
    for (const Kind kind : {Kind::flux, Kind::robin, Kind::reaction, Kind::diffusion})
      load += changing(kind);
    for (int region = 0; region < data.by_region.size(); ++region)
      for (const Kind kind : {Kind::flux, Kind::robin})
        data.by_region[region] += changing(kind, {}, region).sum();
  }
  Balance balance{data.by_region + rows_.of_value * fields.values.front() +
                      rows_.of_velocity * fields.values.back() - rows_.of_load * load,
                  sums_by_direction(data.of_sources, directions), Vector<double>::Zero(directions),
                  rows_.absorbed_of_value * fields.values.front() +
                      rows_.absorbed_of_velocity * fields.values.back(),
                  system_.elements()->column_sums().convection * fields.values.front()};
  if (changing_.has(Kind::reaction))
    balance.absorption[0] -= changing(Kind::reaction).sum();
  if (prescribed_rate != nullptr) {
    const bool has_density = changing_.has(Kind::density);
    const Vector<double> rate =
        has_density ? rate_of(solution, load + changing(Kind::density, *prescribed_rate),
                              *prescribed_rate, changing_.tangent(time, fields.values).of_mass)
                    : rate_of(solution, load, *prescribed_rate, {});
    balance.inflows += rows_.of_rate * rate;
    const Solution change{system_, {space_.to_unknowns(rate)}, {*prescribed_rate}};
    for (int d = 0; d < directions; ++d)
      balance.storage[d] = change.moment(
          Vector<double>::Unit(directions, d).replicate(rate.size() / directions, 1), 0);
    if (has_density) {
      const Vector<double> stored = -changing(Kind::density, rate);
      balance.inflows += rows_.of_load * stored;
      balance.storage[0] += space_.communicator().sum(stored.sum());
    }
  }
  for (Vector<double> *sums :
       {&balance.inflows, &balance.source, &balance.absorption, &balance.convection})
    space_.communicator().sum(sums->data(), sums->size());
  return balance;
}

} // namespace resolvent
