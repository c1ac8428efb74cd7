// The weak form of small-strain, isotropic elasticity. With σ(u) = λ tr ε(u) I + 2μ ε(u), for all
// test functions φ:
//
//   M:  (φ, ρ u)
//   D:  (φ, α ρ u) + (ε(φ), β σ(u)) + (φ, ρ (c_p n n* + c_s (I - n n*)) u) on absorbing boundaries
//   K:  (ε(φ), σ(u)) + (φ, k u) on Robin boundaries
//   f:  -(φ, ρ a) for a ground acceleration a, and -(φ, p n) for a pressure p

#include "mesh/triangulation.h"
#include "physics/elasticity/solid_motions.h"
#include "physics/elasticity/stress.h"
#include "physics/elasticity/supports.h"
#include "physics/tensor_field.h"
#include "physics/weak_form.h"

#include <deal.II/fe/fe_system.h>

namespace resolvent {
namespace {

template <int dim>
class ElasticForm : public WeakForm<dim> {
  /// Tensors have three directions in 2D too, where the third is the thickness or the hoop.
  using Symmetric = dealii::SymmetricTensor<2, 3>;
  struct Lame {
    double lambda;
    double mu;

    Symmetric stress(const Symmetric &strain) const {
      return lambda * dealii::trace(strain) * dealii::unit_symmetric_tensor<3>() + 2 * mu * strain;
    }
  };

public:
  explicit ElasticForm(const FormSetting &setting)
      : model_(setting.model), conditions_(setting.conditions), boundaries_(setting.boundaries),
        density_(setting.field("Density")), modulus_(setting.field("Youngs modulus")),
        poisson_(setting.field("Poisson ratio")), mass_damping_(setting.field("Mass damping")),
        stiffness_damping_(setting.field("Stiffness damping")) {
    for (const Field *field : {&density_, &modulus_, &poisson_})
      field->require_everywhere(setting.materials);
  }

  std::vector<bool> prescribed_boundaries(int direction) const override {
    std::vector<bool> held =
        PartialVector(model_.dirichlet_value, dim).regions_with_value(direction, boundaries_);
    for (int region = 0; region < boundaries_.size(); ++region)
      held[region] = held[region] && conditions_.kind(region) == BoundaryKind::dirichlet;
    return held;
  }
  std::vector<Restraint> restraints(const ElementSpace &space) const override {
    std::vector<Restraint> all = Form::restraints(space);
    add_supports(space, model_, conditions_, all);
    return all;
  }

  std::vector<bool> boundaries_with_terms() const override {
    return conditions_.regions_of({BoundaryKind::robin, BoundaryKind::absorbing});
  }
  bool has_damping() const override {
    return !mass_damping_.is_zero() || !stiffness_damping_.is_zero() ||
           conditions_.has(BoundaryKind::absorbing);
  }
  bool has_damping_in_volume() const override { return !mass_damping_.is_zero(); }

  bool is_uniform_in(int material) const override {
    return !is_axisymmetric() && density_.is_constant_in(material) &&
           modulus_.is_constant_in(material) && poisson_.is_constant_in(material) &&
           mass_damping_.is_constant_in(material) && stiffness_damping_.is_constant_in(material);
  }
  int weight_degree() const override { return is_axisymmetric() ? 1 : 0; }
  std::unique_ptr<dealii::FiniteElement<dim>>
  element(const dealii::FiniteElement<dim> &lagrange) const override {
    return std::make_unique<dealii::FESystem<dim>>(lagrange, dim);
  }

  void add_cell(const dealii::FEValues<dim> &fe_values, LocalTerms &terms) const override {
    const int material = fe_values.get_cell()->material_id();
    const auto &displacement = fe_values[dealii::FEValuesExtractors::Vector(0)];
    std::vector<dealii::Tensor<1, dim>> values(fe_values.dofs_per_cell);
    std::vector<Symmetric> strains(fe_values.dofs_per_cell);
    for (const unsigned int q : fe_values.quadrature_point_indices()) {
      const Point x = to_point(fe_values.quadrature_point(q));
      const double dx = fe_values.JxW(q) * measure_factor(model_.geometry, x);
      const double rho = density_.positive(x, material);
      const double alpha = mass_damping_.not_negative(x, material);
      const double beta = stiffness_damping_.not_negative(x, material);
      const Lame law = lame(x, material);

      for (const unsigned int i : fe_values.dof_indices()) {
        values[i] = displacement.value(i, q);
        strains[i] = strain(x, values[i][0], displacement.gradient(i, q));
        const Symmetric stress = law.stress(strains[i]) * dx;
        for (unsigned int j = 0; j <= i; ++j) {
          const double mass = values[j] * values[i] * (rho * dx);
          const double stiffness = strains[j] * stress;
          terms.mass(i, j) += mass;
          terms.stiffness(i, j) += stiffness;
          terms.damping(i, j) += alpha * mass + beta * stiffness;
        }
      }
    }
    for (dealii::FullMatrix<double> *matrix : {&terms.mass, &terms.stiffness, &terms.damping})
      for (const unsigned int i : fe_values.dof_indices())
        for (unsigned int j = 0; j < i; ++j)
          (*matrix)(j, i) = (*matrix)(i, j);
  }

  void add_face(const dealii::FEValuesBase<dim> &fe_values, int boundary,
                LocalTerms &terms) const override {
    const int material = fe_values.get_cell()->material_id();
    const auto &displacement = fe_values[dealii::FEValuesExtractors::Vector(0)];
    const bool absorbs = conditions_.kind(boundary) == BoundaryKind::absorbing;
    dealii::FullMatrix<double> &matrix = absorbs ? terms.damping : terms.springs;
    for (const unsigned int q : fe_values.quadrature_point_indices()) {
      const Point x = to_point(fe_values.quadrature_point(q));
      const double ds = fe_values.JxW(q) * measure_factor(model_.geometry, x);
      const dealii::Tensor<2, dim> coefficient =
          absorbs ? impedance(x, material, fe_values.normal_vector(q))
                  : conditions_.robin_coefficient(x, boundary) * identity();
      for (const unsigned int i : fe_values.dof_indices())
        for (const unsigned int j : fe_values.dof_indices())
          matrix(i, j) += displacement.value(i, q) * coefficient * displacement.value(j, q) * ds;
    }
  }

  std::vector<FormLoad> loads() const override {
    std::vector<FormLoad> loads{{model_.keys.at("Pressure"), true,
                                 [](const Point &, int, const Point &normal) -> Eigen::Vector3d {
                                   return -as_vector(normal);
                                 }}};
    int axis = 0;
    for (const Setting &entry : entries_of_vector(model_.keys.at("Ground acceleration"), dim))
      loads.push_back(
          {entry, false,
           [this, along = axis++](const Point &x, int material, const Point &) -> Eigen::Vector3d {
             return -density_.positive(x, material) * Eigen::Vector3d::Unit(along);
           }});
    return loads;
  }

  std::vector<DerivedField> derived_fields() const override { return {stress_field(*this, dim)}; }

  std::vector<NamedMotion> rigid_motions(const ElementSpace &space) const override {
    const std::vector<NamedMotion> motions = solid_motions(space.layout().points, dim, {});
    return is_axisymmetric() ? std::vector{motions[1]} : motions;
  }

  /// A solid of revolution resists two of these motions, but so little that AMG needs them too.
  std::vector<NamedMotion> near_null_space(const ElementSpace &space) const override {
    const Points &nodes = space.layout().points;
    return solid_motions(nodes, dim, centre_of(space.communicator(), nodes));
  }

  bool needs_isoparametric_cells() const override { return true; }

  Form::Squares squares(const Point &x, int material, const PointValue &u) const override {
    const Symmetric of_u = strain(x, u);
    return {density_.positive(x, material) * u.value.squaredNorm(),
            of_u * lame(x, material).stress(of_u)};
  }

  Eigen::Matrix3d flux(const Point &x, int material, const PointValue &u) const override {
    Symmetric stress = lame(x, material).stress(strain(x, u));
    if (model_.geometry == Geometry::plane_stress)
      stress[2][2] = 0;
    return Eigen::Matrix3d::NullaryExpr([&](Index i, Index j) -> double { return stress[i][j]; });
  }

private:
  bool is_axisymmetric() const { return model_.geometry == Geometry::axisymmetric; }
  static dealii::Tensor<2, dim> identity() { return dealii::unit_symmetric_tensor<dim>(); }

  Lame lame(const Point &x, int material) const {
    const bool is_thin = model_.geometry == Geometry::plane_stress;
    const double modulus = modulus_.positive(x, material);
    const double nu = poisson_(x, material);
    if (nu <= -1 || nu > 0.5 || (nu == 0.5 && !is_thin))
      poisson_.setting().fail("must be above -1 and below 0.5, but is " + brief(nu, 6) + " at " +
                              to_text(x, dim) + "; for rubber take 0.49 and Mesh/Degree = 2");
    // A thin plate is free to change its thickness, which lowers λ.
    return {modulus * nu / ((1 + nu) * (1 - (is_thin ? 1 : 2) * nu)), modulus / (2 * (1 + nu))};
  }

  Symmetric strain(const Point &x, double radial, const dealii::Tensor<2, dim> &gradient) const {
    Symmetric result;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        result[i][j] = (gradient[i][j] + gradient[j][i]) / 2;
    // On the axis the radial displacement is held at 0, and the quotient becomes its slope.
    if (is_axisymmetric())
      result[2][2] = x[0] > 0 ? radial / x[0] : gradient[0][0];
    return result;
  }

  Symmetric strain(const Point &x, const PointValue &u) const {
    dealii::Tensor<2, dim> gradient;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        gradient[i][j] = u.gradient(i, j);
    return strain(x, u.value[0], gradient);
  }

  /// Lysmer and Kuhlemeyer's dashpots, which let out both kinds of wave at normal incidence.
  dealii::Tensor<2, dim> impedance(const Point &x, int material,
                                   const dealii::Tensor<1, dim> &normal) const {
    const double rho = density_.positive(x, material);
    const auto [lambda, mu] = lame(x, material);
    const dealii::Tensor<2, dim> along = dealii::outer_product(normal, normal);
    return std::sqrt(rho * (lambda + 2 * mu)) * along + std::sqrt(rho * mu) * (identity() - along);
  }

  const Model &model_;
  const BoundaryConditions &conditions_;
  const Regions &boundaries_;
  Field density_;
  Field modulus_;
  Field poisson_;
  Field mass_damping_;
  Field stiffness_damping_;
};

} // namespace

std::unique_ptr<Form> make_elastic_form(const FormSetting &setting) {
  if (setting.dimension == 2)
    return std::make_unique<ElasticForm<2>>(setting);
  return std::make_unique<ElasticForm<3>>(setting);
}

} // namespace resolvent
