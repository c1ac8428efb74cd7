#include "system/solution.h"

namespace resolvent {
namespace {

enum class Weighting { mass, stiffness };

struct FieldView {
  const Vector<double> &unknowns;
  /// This may be null.
  const Vector<double> *prescribed;
};

FieldView view_of(const Solution &solution, int k) {
  return {solution.unknowns[k], solution.prescribed.empty() ? nullptr : &solution.prescribed[k]};
}

/// a* M b or a* K b over all nodes. Both fields have prescribed values, or neither has.
double product(System &system, Weighting weighting, const FieldView &a, const FieldView &b) {
  Vector<double> image(b.unknowns.size());
  if (weighting == Weighting::mass)
    system.pencil().apply_mass(b.unknowns, image);
  else
    system.pencil().apply_stiffness(b.unknowns, image);
  double sum = a.unknowns.dot(image);
  if (a.prescribed != nullptr && b.prescribed != nullptr) {
    const DirichletNodes &nodes = *system.dirichlet_nodes();
    const LocalMatrix &coupling = weighting == Weighting::mass ? nodes.mass : nodes.stiffness;
    sum += (system.space().to_nodes(a.unknowns) + *a.prescribed).dot(coupling * *b.prescribed);
    const LocalMatrix &transposed =
        weighting == Weighting::mass ? nodes.mass : nodes.stiffness_transposed;
    sum += system.space().to_nodes(b.unknowns).dot(transposed * *a.prescribed);
  }
  return system.communicator().sum(sum);
}

double square(const Solution &solution, Weighting weighting, int k) {
  return product(solution.system, weighting, view_of(solution, k), view_of(solution, k));
}

} // namespace

NodalFields Solution::fields() const {
  NodalFields nodal;
  for (Index k = 0; k < count(unknowns); ++k) {
    nodal.add(system.model().result_names()[k], system.space().directions(),
              system.space().to_nodes(unknowns[k]));
    if (!prescribed.empty())
      nodal.values.back() += prescribed[k];
  }
  return nodal;
}

Vector<double> unit_field(const Space &space) {
  return space.to_unknowns(Vector<double>::Ones(space.directions() * space.node_count()));
}

void pair_up(const Space &space, Components &components) {
  for (Index i = 0; space.copies() == 2 && i < components[0].size(); i += 2) {
    components[0][i + 1] = components[1][i];
    components[1][i + 1] = -components[0][i];
  }
}

Solution Solution::raised(double constant) const {
  Solution result = *this;
  if (constant == 0)
    return result;
  result.unknowns[0] += constant * unit_field(system.space());
  if (const DirichletNodes *nodes = system.dirichlet_nodes()) {
    result.prescribed.resize(unknowns.size(), Vector<double>::Zero(nodes->extension.rows()));
    result.prescribed[0] +=
        nodes->extension * Vector<double>::Constant(nodes->extension.cols(), constant);
  }
  return result;
}

double Solution::norm(Norm kind) const {
  if ((kind == Norm::automatic ? system.structure().own_norm : kind) == Norm::energy)
    return std::sqrt(std::max(2 * energy(), 0.0));
  double sum = square(*this, Weighting::mass, 0);
  if (system.structure().is_complex())
    sum += square(*this, Weighting::mass, 1);
  return std::sqrt(std::max(sum, 0.0));
}

double Solution::energy() const {
  if (inert != 0) {
    Solution rest = raised(-inert);
    rest.inert = 0;
    return rest.energy();
  }
  double sum = square(*this, Weighting::stiffness, 0);
  if (system.structure().has_velocity())
    sum += square(*this, Weighting::mass, 1);
  if (system.structure().is_complex())
    sum += square(*this, Weighting::stiffness, 1);
  return sum / 2;
}

double Solution::mass_square(int component) const {
  return square(*this, Weighting::mass, component);
}

double Solution::moment(const Vector<double> &motion, int component) const {
  const Vector<double> of_unknowns = system.space().to_unknowns(motion);
  if (system.dirichlet_nodes() == nullptr)
    return system.space().copies() *
           product(system, Weighting::mass, {of_unknowns, nullptr}, {unknowns[component], nullptr});
  const Vector<double> on_boundary = motion - system.space().to_nodes(of_unknowns);
  const Vector<double> zeros = 0 * on_boundary;
  return product(system, Weighting::mass, {of_unknowns, &on_boundary},
                 {unknowns[component], prescribed.empty() ? &zeros : &prescribed[component]});
}

} // namespace resolvent
