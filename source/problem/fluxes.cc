#include "problem/fluxes.h"

namespace resolvent {

Fluxes::Fluxes(const Inputs &inputs, Discretization &space)
    : space_(space), terms_(data_terms(inputs, space, inputs.parameters().model.constants)),
      nonlinearity_(inputs.parameters().data.nonlinearity[0], inputs.parameters().model.constants,
                    Expression::Arguments::solution, space.materials()),
      volume_(nonlinearity_.is_zero() ? Quadrature() : space.volume()), rows_(space.flux_rows()) {}

Vector<double> Fluxes::rate_of(const Solution &solution, const Vector<double> &load,
                               const Vector<double> &prescribed_rate) {
  constexpr double accuracy = 1e-12;
  Pencil &pencil = space_.pencil();
  const DirichletNodes &nodes = *space_.dirichlet_nodes();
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
  if (!mass_solver_)
    mass_solver_ = make_solver(pencil, {1, 0});
  mass_solver_->solve(force, accuracy, image);
  return space_.to_nodes(image) + prescribed_rate;
}

Fluxes::Balance Fluxes::at(const Solution &solution, const NodalFields &fields, double time,
                           const Vector<double> *prescribed_rate) {
  const int directions = space_.directions();
  DataAtTime data(terms_, space_, time);
  if (!nonlinearity_.is_zero())
    data.of_sources += volume_.integrate(sample(nonlinearity_, volume_, fields, time));
  const Vector<double> load = data.of_sources + data.of_boundaries;
  Balance balance{data.by_region + rows_.of_value * fields.values.front() +
                      rows_.of_velocity * fields.values.back() - rows_.of_load * load,
                  sums_by_direction(data.of_sources, directions), Vector<double>::Zero(directions)};
  if (prescribed_rate != nullptr) {
    const Vector<double> rate = rate_of(solution, load, *prescribed_rate);
    balance.inflows += rows_.of_rate * rate;
    const Solution change{
        space_, solution.equation, {space_.to_unknowns(rate)}, {*prescribed_rate}};
    for (int d = 0; d < directions; ++d)
      balance.storage[d] = change.moment(
          Vector<double>::Unit(directions, d).replicate(rate.size() / directions, 1), 0);
  }
  for (Vector<double> *sums : {&balance.inflows, &balance.source})
    space_.communicator().sum(sums->data(), sums->size());
  return balance;
}

} // namespace resolvent
