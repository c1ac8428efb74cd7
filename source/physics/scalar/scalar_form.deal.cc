// The weak form of the wave, heat and Schrödinger equations. For all test functions φ:
//
//   M:  (φ, ρ u)
//   D:  (φ, d u) + (φ, sqrt(ρ n·a n) u) on absorbing boundaries
//   K:  (grad φ, a grad u) + (φ, ρ b·grad u) + (φ, c u) + (φ, α u) on Robin boundaries

#include "mesh/triangulation.h"
#include "physics/tensor_field.h"
#include "physics/weak_form.h"

namespace resolvent {
namespace {

template <int dim>
class ScalarForm : public WeakForm<dim> {
  using Vector1 = dealii::Tensor<1, dim>;
  using Tensor2 = dealii::Tensor<2, dim>;

public:
  explicit ScalarForm(const FormSetting &setting)
      : geometry_(setting.model.geometry), conditions_(setting.conditions),
        density_(setting.field("Density")), diffusion_(setting.field<TensorField>("Diffusion")),
        velocity_(setting.field<VectorField>("Velocity")), reaction_(setting.field("Reaction")),
        damping_(setting.field("Damping")) {
    density_.require_everywhere(setting.materials);
    diffusion_.entries().front().require_everywhere(setting.materials);
  }

  std::vector<bool> prescribed_boundaries(int /*direction*/) const override {
    return conditions_.regions_of({BoundaryKind::dirichlet});
  }
  std::vector<bool> boundaries_with_terms() const override {
    return conditions_.regions_of({BoundaryKind::robin, BoundaryKind::absorbing});
  }
  bool has_damping() const override {
    return !damping_.is_zero() || conditions_.has(BoundaryKind::absorbing);
  }
  bool has_damping_in_volume() const override { return !damping_.is_zero(); }

  bool is_uniform_in(int material) const override {
    return geometry_ == Geometry::plane && density_.is_constant_in(material) &&
           diffusion_.is_constant_in(material) && velocity_.is_constant_in(material) &&
           reaction_.is_constant_in(material) && damping_.is_constant_in(material);
  }
  int weight_degree() const override { return geometry_ == Geometry::axisymmetric ? 1 : 0; }
  dealii::UpdateFlags update_flags() const override {
    return WeakForm<dim>::update_flags() |
           (velocity_.is_zero() ? dealii::update_default : dealii::update_inverse_jacobians);
  }

  void add_cell(const dealii::FEValues<dim> &fe_values, LocalTerms &terms) const override {
    const int material = fe_values.get_cell()->material_id();
    for (const unsigned int q : fe_values.quadrature_point_indices()) {
      const Point x = to_point(fe_values.quadrature_point(q));
      const double dx = fe_values.JxW(q) * measure_factor(geometry_, x);
      const double rho = density_.positive(x, material);
      const double c = reaction_(x, material);
      const double d = damping_.not_negative(x, material);
      const Vector1 flow = rho * to_deal_ii<dim>(velocity_(x, material));
      Tensor2 a = diffusion(x, material);
      if (flow.norm_square() > 0)
        stabilize(fe_values, q, flow, a, terms);
      terms.well_depth = std::max(terms.well_depth, -c / rho);

      for (const unsigned int j : fe_values.dof_indices()) {
        const double u = fe_values.shape_value(j, q) * dx;
        const Vector1 flux = a * fe_values.shape_grad(j, q) * dx;
        const double convection = flow * fe_values.shape_grad(j, q) * dx;
        for (const unsigned int i : fe_values.dof_indices()) {
          const double phi = fe_values.shape_value(i, q);
          terms.mass(i, j) += phi * rho * u;
          terms.damping(i, j) += phi * d * u;
          terms.stiffness(i, j) += fe_values.shape_grad(i, q) * flux + phi * convection;
          terms.springs(i, j) += phi * c * u;
        }
      }
    }
  }

  void add_face(const dealii::FEValuesBase<dim> &fe_values, int boundary,
                LocalTerms &terms) const override {
    const int material = fe_values.get_cell()->material_id();
    const bool absorbs = conditions_.kind(boundary) == BoundaryKind::absorbing;
    dealii::FullMatrix<double> &matrix = absorbs ? terms.damping : terms.springs;
    for (const unsigned int q : fe_values.quadrature_point_indices()) {
      const Point x = to_point(fe_values.quadrature_point(q));
      const Vector1 n = absorbs ? fe_values.normal_vector(q) : Vector1();
      const double ds = fe_values.JxW(q) * measure_factor(geometry_, x);
      const double coefficient =
          absorbs ? std::sqrt(density_.positive(x, material) * (n * diffusion(x, material) * n))
                  : conditions_.robin_coefficient(x, boundary);
      for (const unsigned int i : fe_values.dof_indices())
        for (const unsigned int j : fe_values.dof_indices())
          matrix(i, j) +=
              fe_values.shape_value(i, q) * coefficient * fe_values.shape_value(j, q) * ds;
    }
  }

  Form::Squares squares(const Point &x, int material, const PointValue &u) const override {
    const double square = u.value[0] * u.value[0];
    return {density_.positive(x, material) * square,
            flux(x, material, u).row(0).dot(u.gradient.row(0)) +
                std::abs(reaction_(x, material)) * square};
  }

  Eigen::Matrix3d flux(const Point &x, int material, const PointValue &u) const override {
    Eigen::Matrix3d flux = Eigen::Matrix3d::Zero();
    flux.topLeftCorner<1, dim>() = u.gradient.topLeftCorner<1, dim>().lazyProduct(
        diffusion_.positive_definite(x, material).template topLeftCorner<dim, dim>());
    return flux;
  }

private:
  Tensor2 diffusion(const Point &x, int material) const {
    const Eigen::Matrix3d entries = diffusion_.positive_definite(x, material);
    Tensor2 tensor;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        tensor[i][j] = entries(i, j);
    return tensor;
  }

  /// Adds as much diffusion along the stream as brings the Péclet number of the nodes' spacing down
  /// to 1, above which the solution would oscillate. Unlike SUPG, this leaves M symmetric.
  static void stabilize(const dealii::FEValues<dim> &fe_values, unsigned int q, const Vector1 &flow,
                        Tensor2 &a, LocalTerms &terms) {
    const Vector1 along = flow / flow.norm();
    const Vector1 in_unit_cell = dealii::apply_transformation(fe_values.inverse_jacobian(q), along);
    double cells_per_length = 0;
    for (int axis = 0; axis < dim; ++axis)
      cells_per_length = std::max(cells_per_length, std::abs(in_unit_cell[axis]));
    const double spacing = 1 / (cells_per_length * fe_values.get_fe().degree);
    const double present = along * a * along;
    if (const double needed = flow.norm() * spacing / 2; needed > present) {
      a += (needed - present) * dealii::outer_product(along, along);
      terms.stabilization = std::max(terms.stabilization, needed / present);
    }
  }

  Geometry geometry_;
  const BoundaryConditions &conditions_;
  Field density_;
  TensorField diffusion_;
  VectorField velocity_;
  Field reaction_;
  Field damping_;
};

} // namespace

std::unique_ptr<Form> make_scalar_form(const FormSetting &setting) {
  return make_in_dimension<ScalarForm>(setting);
}

} // namespace resolvent
