#include "loads/changing_terms.h"

#include "expressions/formula.h"
#include "input/text.h"
#include "physics/tensor_field.h"
#include "problem/reference_state.h"
#include "system/element_system.h"

namespace resolvent {
namespace {

using Kind = ChangingTerms::Kind;
constexpr Expression::Arguments with_solution = Expression::Arguments::solution;
/// A central difference steps by this part of the largest value.
constexpr double difference_step = 1e-6;
/// A tangent's density stays above this part of the reference, so that its mass is definite.
constexpr double least_density = 1e-9;

bool is_load(Kind kind) {
  return kind == Kind::source || kind == Kind::flux;
}

bool depends_on(const std::vector<Field> &fields, unsigned variables) {
  for (const Field &field : fields)
    for (const Expression &expression : field.expressions())
      if ((expression.formula().variables() & variables) != 0)
        return true;
  return false;
}

/// Each point's tensor, which may be a number, times its gradient.
Vector<double> fluxes_of(const Matrix<double> &tensors, Vector<double> gradients) {
  if (gradients.size() == 0)
    return gradients;
  const Index dimension = gradients.size() / tensors.cols();
  auto by_point = Matrix<double>::Map(gradients.data(), dimension, tensors.cols());
  if (tensors.rows() == 1) {
    by_point.array().rowwise() *= tensors.row(0).array();
    return gradients;
  }
  Matrix<double> fluxes = Matrix<double>::Zero(dimension, tensors.cols());
  for (Index k = 0; k < tensors.rows(); ++k)
    fluxes.row(k / dimension) += tensors.row(k).cwiseProduct(by_point.row(k % dimension));
  return fluxes.reshaped();
}

} // namespace

ChangingTerms::ChangingTerms(System &system)
    : system_(system), structure_(system.structure()), is_lumped_(system.model().lumped_mass),
      nodes_(space_.node_count()),
      density_(Setting{"1", ""}, {}, with_solution, space_.materials()) {}

ChangingTerms::ChangingTerms(System &system, const Parameters &all, const Constants &constants,
                             const std::vector<ChangingFlux> &fluxes)
    : ChangingTerms(system) {
  for (const int part : {0, 1})
    if (Field field(all.data.nonlinearity[part], constants, with_solution, space_.materials());
        !field.is_zero())
      terms_.push_back({Kind::source, {field}, space_.volume(), part == 0 ? 1 : Complex(0, 1), {}});
  for (const ChangingFlux &flux : fluxes)
    terms_.push_back({Kind::flux, {flux.field}, flux.rule, flux.factor, {}});

  const Model &model = all.model;
  const Model &reference = system.model();
  const auto entries = [&](const Model &of, Role role) {
    return TensorField(of.coefficient(role), constants, space_.materials(),
                       std::max(space_.size().dimension, 1), with_solution)
        .entries();
  };
  density_ = entries(reference, Role::density).front();
  // A coefficient less its reference cancels the assembled matrix only under the rule of the
  // assembly.
  const PointSet of_assembly = PointSet::in_cells(
      system.elements() != nullptr ? system.elements()->form().weight_degree() : 0,
      changes(model.coefficient(Role::diffusion)));
  std::shared_ptr<const PointMap> rule;
  for (const auto &[role, kind] : {std::pair(Role::density, Kind::density),
                                   {Role::diffusion, Kind::diffusion},
                                   {Role::reaction, Kind::reaction}})
    if (changes(model.coefficient(role))) {
      rule = rule ? rule : space_.map_to(of_assembly);
      add_coefficient(kind, entries(model, role), entries(reference, role), rule);
    }
  if (changes(model.robin_coefficient))
    add_coefficient(Kind::robin,
                    {{model.robin_coefficient, constants, with_solution, space_.boundaries()}},
                    {{reference.robin_coefficient, constants, with_solution, space_.boundaries()}},
                    space_.surface(system.boundary_regions(BoundaryKind::robin)));
}

void ChangingTerms::add_coefficient(Kind kind, std::vector<Field> fields,
                                    const std::vector<Field> &reference,
                                    const std::shared_ptr<const PointMap> &rule) {
  if (fields.size() > 1 && space_.placement() != nullptr)
    fields.front().setting().fail(
        "a tensor that changes needs a mesh in the plane of x and y; turn the mesh");
  Matrix<double> values(count(fields), rule->points().size());
  collectively(space_.communicator(), [&] {
    for (Index k = 0; k < values.rows(); ++k)
      values.row(k) = reference[k].at(rule->points());
  });
  terms_.push_back({kind, std::move(fields), rule, 1, std::move(values)});
}

bool ChangingTerms::has(Kind kind) const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [kind](const Term &term) { return term.kind == kind; });
}

std::vector<Field> ChangingTerms::fields(std::optional<Kind> kind) const {
  std::vector<Field> all;
  for (const Term &term : terms_)
    if (kind.value_or(term.kind) == term.kind)
      all.insert(all.end(), term.fields.begin(), term.fields.end());
  return all;
}

void ChangingTerms::sample_for(const Term &term, const Components &solution, Samples &samples) {
  if (samples.rule != term.rule.get())
    samples = {term.rule.get(), {term.rule->values(solution.front()), {}}};
  const bool needs_second = !is_load(term.kind) || depends_on(term.fields, Formula::of_second);
  if (needs_second && solution.size() > 1 && samples.components[1].size() == 0)
    samples.components[1] = term.rule->values(solution.back());
}

Matrix<double> ChangingTerms::values_of(const Term &term, double time,
                                        const Samples &samples) const {
  const Points &points = term.rule->points();
  const auto &[u, second] = samples.components;
  const auto side = std::lround(std::sqrt(count(term.fields)));
  Matrix<double> values(count(term.fields), points.size());
  for (Index k = 0; k < values.rows(); ++k) {
    Vector<double> own = sample(term.fields[k], points, time, u, second);
    const bool has_sign = !is_load(term.kind) && term.kind != Kind::reaction && k % (side + 1) == 0;
    const double least = !has_sign ? -infinity : term.kind == Kind::density ? 1e-300 : 0;
    const auto is_bad = [least](double value) { return !(value >= least && value < infinity); };
    if (const Index q = std::find_if(own.begin(), own.end(), is_bad) - own.begin();
        q < own.size()) {
      if (std::abs(u[q]) < 1e50)
        complaint_ = join({term.fields[k].setting().origin, " is ", brief(own[q]), " at ",
                           to_text(points.locations[q], std::max(space_.size().dimension, 1)),
                           " for u = ", brief(u[q], 6), "; keep it ",
                           has_sign ? "positive" : "finite", " there, as with max() or abs()"},
                          "");
      own[q] = std::numeric_limits<double>::quiet_NaN();
    }
    values.row(k) = own;
  }
  if (!is_load(term.kind))
    values -= term.reference;
  return values;
}

/// The matrix of a coefficient's values times a nodal field, which is that `component` of the
/// samples unless that is -1.
Vector<double> ChangingTerms::apply(const Term &term, const Matrix<double> &values,
                                    const Samples &samples, const Vector<double> &nodal,
                                    int component) const {
  const PointMap &rule = *term.rule;
  if (term.kind == Kind::diffusion)
    return rule.integrate_fluxes(fluxes_of(values, rule.gradients(nodal)));
  const auto row = Vector<double>::Map(values.data(), values.size());
  if (term.kind == Kind::density && is_lumped_)
    return rule.integrate(row).cwiseProduct(nodal);
  return rule.integrate(
      row.cwiseProduct(component < 0 ? rule.values(nodal) : samples.components[component]));
}

Matrix<double> ChangingTerms::load(double time, const Components &solution,
                                   const Vector<double> &rate) const {
  const int parts = structure_.is_complex() ? 2 : 1;
  Matrix<double> sum = Matrix<double>::Zero(nodes_, parts);
  const auto add = [&](Complex factor, const Vector<double> &nodal) {
    sum.col(0) += factor.real() * nodal;
    if (parts == 2)
      sum.col(1) += factor.imag() * nodal;
  };
  Samples samples;
  for (const Term &term : terms_) {
    if (term.kind == Kind::density && rate.size() == 0)
      continue;
    sample_for(term, solution, samples);
    const Matrix<double> values = values_of(term, time, samples);
    if (is_load(term.kind))
      add(term.factor, term.rule->integrate(Vector<double>::Map(values.data(), values.size())));
    else if (term.kind == Kind::density)
      add(-1, apply(term, values, samples, rate, -1));
    else
      for (int part = 0; part < parts; ++part)
        add(-structure_.factor * (part == 0 ? 1 : Complex(0, 1)),
            apply(term, values, samples, solution[part], part));
  }
  return sum;
}

Vector<double> ChangingTerms::load_of(Kind kind, double time, const Components &solution,
                                      const Vector<double> &rate, int region) const {
  Vector<double> sum = Vector<double>::Zero(nodes_);
  Samples samples;
  for (const Term &term : terms_) {
    if (term.kind != kind)
      continue;
    sample_for(term, solution, samples);
    Matrix<double> values = values_of(term, time, samples);
    for (Index q = 0; region >= 0 && q < values.cols(); ++q)
      values(0, q) = term.rule->points().region(q) == region ? values(0, q) : 0;
    if (is_load(kind))
      sum += term.rule->integrate(values.transpose());
    else
      sum -= apply(term, values, samples, kind == Kind::density ? rate : solution.front(), -1);
  }
  return sum;
}

double ChangingTerms::energy(double time, const Components &solution) const {
  double sum = 0;
  Samples samples;
  for (const Term &term : terms_) {
    if (is_load(term.kind) || term.kind == Kind::density)
      continue;
    sample_for(term, solution, samples);
    const Matrix<double> values = values_of(term, time, samples);
    for (int part = 0; part < (structure_.is_complex() ? 2 : 1); ++part)
      sum += solution[part].dot(apply(term, values, samples, solution[part], part));
  }
  return sum / 2;
}

/// The term's coefficient in the tangent. Its derivative in u counts only where it draws u back:
/// only that can be stiff, and a stale growth would make a step's iteration diverge.
Matrix<double> ChangingTerms::springs_of(const Term &term, double time, const Samples &samples,
                                         bool &amplifies) const {
  const auto finite = [](const Matrix<double> &values) -> Matrix<double> {
    return values.array().isFinite().select(values, 0);
  };
  const Vector<double> &u = samples.components[0];
  Matrix<double> springs = is_load(term.kind) ? Matrix<double>::Zero(1, u.size())
                                              : finite(values_of(term, time, samples));
  if (term.kind == Kind::density)
    return springs.cwiseMax((least_density - 1) * term.reference);
  if (term.kind == Kind::diffusion || structure_.is_complex() ||
      !depends_on(term.fields, Formula::of_u))
    return springs;
  const double largest = space_.communicator().max(u.lpNorm<Eigen::Infinity>());
  const double step = difference_step * (largest > 0 ? largest : 1);
  const auto at = [&](double change) {
    return sample(term.fields.front(), term.rule->points(), time, u.array() + change,
                  samples.components[1]);
  };
  const Vector<double> slopes = (at(step) - at(-step)) / (2 * step);
  const Vector<double> pulls = is_load(term.kind) ? (-slopes).eval() : slopes.cwiseProduct(u);
  amplifies =
      amplifies || (pulls.array() < -difference_step * pulls.lpNorm<Eigen::Infinity>()).any();
  return springs + finite(pulls.transpose()).cwiseMax(0.0);
}

Tangent ChangingTerms::tangent(double time, const Components &solution) const {
  const auto mass = std::make_shared<LocalMatrix>(nodes_, nodes_);
  const auto stiffness = std::make_shared<LocalMatrix>(nodes_, nodes_);
  Tangent result;
  Samples samples;
  bool has_stiffness = false;
  for (const Term &term : terms_) {
    if (is_load(term.kind) && (structure_.is_complex() || !depends_on(term.fields, Formula::of_u)))
      continue;
    sample_for(term, solution, samples);
    const Matrix<double> springs = springs_of(term, time, samples, result.amplifies);
    const PointMap &rule = *term.rule;
    const bool is_mass = term.kind == Kind::density;
    has_stiffness = has_stiffness || !is_mass;
    *(is_mass ? mass : stiffness) += is_mass && is_lumped_
                                         ? as_diagonal(rule.integrate(springs.transpose()))
                                         : rule.assemble(springs, term.kind == Kind::diffusion);
    if (term.kind == Kind::reaction && springs.size() > 0)
      result.depth = std::max(
          (-(springs + term.reference).transpose().cwiseQuotient(density_.at(rule.points())))
              .maxCoeff(),
          0.0);
  }

  result.depth = space_.communicator().max(result.depth);
  result.amplifies =
      space_.communicator().any(result.amplifies) || (result.depth > 0 && !structure_.is_complex());
  const auto as_map = [&space = space_](const std::shared_ptr<LocalMatrix> &matrix) {
    return [&space, matrix](In<double> x, Out<double> y) {
      y = space.to_load(*matrix * space.to_nodes(x));
    };
  };
  if (has(Kind::density))
    result.of_mass = as_map(mass);
  if (has_stiffness)
    result.of_stiffness = as_map(stiffness);
  if (result.of_mass || result.of_stiffness)
    result.make_pencil = [elements = system_.elements(), mass, stiffness] {
      return elements != nullptr ? elements->changed_pencil(*mass, *stiffness) : nullptr;
    };
  return result;
}

std::string ChangingTerms::complaint() const {
  std::string text = complaint_;
  if (const int rank = space_.communicator().first(!text.empty()); rank >= 0)
    space_.communicator().broadcast(text, rank);
  return text;
}

} // namespace resolvent
