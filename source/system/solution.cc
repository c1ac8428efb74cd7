#include "system/solution.h"

#include "physics/tensor_field.h"
#include "postprocess/derived_fields.h"

namespace resolvent {
namespace {

enum class Weighting { mass, stiffness };

struct FieldView {
  const Vector<double> &unknowns;
  /// May be null.
  const Vector<double> *prescribed;
};

FieldView view_of(const Solution &solution, int k) {
  return {solution.unknowns[k], solution.prescribed.empty() ? nullptr : &solution.prescribed[k]};
}

/// a* M b or a* K b over all nodes. Both fields have prescribed values, or neither has.
double product(Discretization &space, Weighting weighting, const FieldView &a, const FieldView &b) {
  Vector<double> image(b.unknowns.size());
  if (weighting == Weighting::mass)
    space.pencil().apply_mass(b.unknowns, image);
  else
    space.pencil().apply_stiffness(b.unknowns, image);
  double sum = a.unknowns.dot(image);
  if (a.prescribed != nullptr && b.prescribed != nullptr) {
    const DirichletNodes &nodes = *space.dirichlet_nodes();
    const LocalMatrix &coupling = weighting == Weighting::mass ? nodes.mass : nodes.stiffness;
    sum += (space.to_nodes(a.unknowns) + *a.prescribed).dot(coupling * *b.prescribed);
    const LocalMatrix &transposed =
        weighting == Weighting::mass ? nodes.mass : nodes.stiffness_transposed;
    sum += space.to_nodes(b.unknowns).dot(transposed * *a.prescribed);
  }
  return space.communicator().sum(sum);
}

double square(const Solution &solution, Weighting weighting, int k) {
  return product(solution.space, weighting, view_of(solution, k), view_of(solution, k));
}

ErrorNorms combine(const Solution &solution, const std::vector<SquaredErrors> &errors) {
  SquaredErrors sum = errors[0];
  double size = square(solution, Weighting::mass, 0);
  if (structure_of(solution.equation).is_complex()) {
    sum = {sum.value + errors[1].value, sum.gradient + errors[1].gradient,
           sum.mass + errors[1].mass, sum.stiffness + errors[1].stiffness};
    size += square(solution, Weighting::mass, 1);
  }
  const bool wave = structure_of(solution.equation).has_velocity();
  const double energy = std::sqrt(sum.stiffness + (wave ? errors[1].mass : 0));
  return {std::sqrt(sum.value), std::sqrt(sum.value + sum.gradient), energy,
          wave ? energy : std::sqrt(sum.mass), size > 0 ? std::sqrt(sum.mass / size) : infinity};
}

} // namespace

NodalFields Solution::fields() const {
  NodalFields nodal;
  for (Index k = 0; k < count(unknowns); ++k) {
    nodal.add(space.result_names()[k], space.directions(), space.to_nodes(unknowns[k]));
    if (!prescribed.empty())
      nodal.values.back() += prescribed[k];
  }
  return nodal;
}

NodalFields Solution::results() const {
  NodalFields nodal = fields();
  if (space.stress_width() > 0)
    add_stress(space.stress_width(), space.stresses(nodal.values.front()), nodal);
  return nodal;
}

Vector<double> unit_field(Discretization &space) {
  const Vector<double> zeros = space.to_nodes(Vector<double>::Zero(space.pencil().size()));
  return space.to_unknowns(Vector<double>::Ones(zeros.size()));
}

void pair_up(const Discretization &space, Components &components) {
  for (Index i = 0; space.copies() == 2 && i < components[0].size(); i += 2) {
    components[0][i + 1] = components[1][i];
    components[1][i + 1] = -components[0][i];
  }
}

Solution Solution::raised(double constant) const {
  Solution result = *this;
  if (constant == 0)
    return result;
  result.unknowns[0] += constant * unit_field(space);
  if (const DirichletNodes *nodes = space.dirichlet_nodes()) {
    result.prescribed.resize(unknowns.size(), Vector<double>::Zero(nodes->extension.rows()));
    result.prescribed[0] +=
        nodes->extension * Vector<double>::Constant(nodes->extension.cols(), constant);
  }
  return result;
}

double Solution::norm(Norm kind) const {
  if ((kind == Norm::automatic ? structure_of(equation).own_norm : kind) == Norm::energy)
    return std::sqrt(std::max(2 * energy(), 0.0));
  double sum = square(*this, Weighting::mass, 0);
  if (structure_of(equation).is_complex())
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
  if (structure_of(equation).has_velocity())
    sum += square(*this, Weighting::mass, 1);
  if (structure_of(equation).is_complex())
    sum += square(*this, Weighting::stiffness, 1);
  return sum / 2;
}

double Solution::integral() const {
  return moment(space.rigid_motions().front().nodal, 0);
}

double Solution::moment(const Vector<double> &motion, int component) const {
  const Vector<double> of_unknowns = space.to_unknowns(motion);
  if (space.dirichlet_nodes() == nullptr)
    return space.copies() *
           product(space, Weighting::mass, {of_unknowns, nullptr}, {unknowns[component], nullptr});
  const Vector<double> on_boundary = motion - space.to_nodes(of_unknowns);
  const Vector<double> zeros = 0 * on_boundary;
  return product(space, Weighting::mass, {of_unknowns, &on_boundary},
                 {unknowns[component], prescribed.empty() ? &zeros : &prescribed[component]});
}

ExactSolution::ExactSolution(const std::array<Setting, 2> &parts, const Constants &constants,
                             double time_scale, int directions)
    : time_step_(1e-5 * (time_scale > 0 ? time_scale : 1)) {
  if (parts[0].text.empty())
    return;
  for (const Setting &part : parts) {
    std::vector<Expression> &expressions = parts_.emplace_back();
    for (const std::string &entry : entries_of_one_vector(part, directions))
      expressions.emplace_back(part.with_text(entry), constants,
                               Expression::Arguments::space_and_time);
  }
}

ErrorNorms ExactSolution::errors(const Solution &solution, double time) const {
  const NodalFields fields = solution.fields();
  const auto velocity = [&](const Point &x, int direction) {
    const auto change = [&](double step) {
      return parts_[0][direction](x, time + step) - parts_[0][direction](x, time - step);
    };
    return (8 * change(time_step_) - change(2 * time_step_)) / (12 * time_step_);
  };
  std::vector<SquaredErrors> errors;
  for (Index k = 0; k < count(fields.values); ++k)
    errors.push_back(solution.space.errors(fields.values[k], [&](const Point &x, int direction) {
      return k == 1 && structure_of(solution.equation).has_velocity()
                 ? velocity(x, direction)
                 : parts_[k][direction](x, time);
    }));
  return combine(solution, errors);
}

ErrorNorms difference(const Solution &finer, const std::vector<ExportedField> &coarser) {
  const NodalFields fields = finer.fields();
  std::vector<SquaredErrors> errors;
  for (Index k = 0; k < count(coarser); ++k)
    errors.push_back(finer.space.difference(fields.values[k], coarser[k]));
  return combine(finer, errors);
}

} // namespace resolvent
