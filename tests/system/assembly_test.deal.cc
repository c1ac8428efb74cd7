// The assembly loop against deal.II's own matrices, and against closed forms.

#include "app/runtime.h"
#include "mesh/deal_ii_versions.h"
#include "mesh/deal_mesh.h"
#include "mesh/grading.h"
#include "physics/weak_form.h"
#include "system/assembly.h"

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>

#include <gtest/gtest.h>

namespace resolvent {
namespace {

using Dense = Matrix<double>;

struct Assembled {
  Assembled(int dimension, long cells, bool simplices) {
    Box box{dimension, {}, {2, 0.5, 1}};
    std::fill_n(box.cells.begin(), dimension, cells);
    mesh = check_mesh(box_mesh(box, simplices));
    model.physics = &all_physics().front();
    for (const FormKey &key : model.physics->keys)
      model.keys[key.name].text = key.default_text;
  }

  void assemble(int degree, const FormFactory &other_form = {}) {
    const BoundaryConditions conditions(model, mesh.boundaries, {});
    const FormFactory scalar_form = [&] {
      return model.physics->make_form(
          {model, mesh.dimension, mesh.materials, conditions, mesh.boundaries});
    };
    const auto uniform =
        make_mesh(Communicator(MPI_COMM_SELF), std::make_shared<CoarseMesh>(mesh), refinements);
    space = ElementSpace::make(graded(uniform, refinements, grading), {degree},
                               [](const ElementSpace &) { return std::vector<Restraint>(); });
    resolvent::assemble(*space, other_form ? other_form : scalar_form, matrices);
  }

  Vector<double> coordinate(int axis) const {
    const std::vector<Point> &points = space->layout().points.locations;
    return Vector<double>::NullaryExpr(count(points), [&](Index k) { return points[k][axis]; });
  }

  CoarseMesh mesh;
  int refinements = 0;
  Grading grading;
  Model model;
  std::unique_ptr<ElementSpace> space;
  NodalMatrices matrices;
};

/// Compares the rows and columns of unconstrained nodes with MatrixCreator's.
void expect_deal_ii_matrices(const Assembled &problem, const dealii::FiniteElement<2> &element,
                             const dealii::Quadrature<2> &rule,
                             const dealii::Function<2> *coefficient) {
  const auto &mesh = dynamic_cast<const DealMesh<2> &>(*problem.space->mesh());
  dealii::DoFHandler<2> dofs(mesh.triangulation());
  dofs.distribute_dofs(element);
  dealii::AffineConstraints<double> constraints;
  if (problem.grading.levels.has_value())
    dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
  constraints.close();
  EXPECT_EQ(constraints.n_constraints() > 0, problem.grading.levels.has_value());
  dealii::DynamicSparsityPattern couplings(dofs.n_dofs());
  dealii::DoFTools::make_sparsity_pattern(dofs, couplings, constraints);
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  dealii::SparseMatrix<double> mass(pattern);
  dealii::SparseMatrix<double> laplace(pattern);
  const auto &mapping = linear_mapping<2>(element.reference_cell());
  dealii::MatrixCreator::create_mass_matrix(mapping, dofs, rule, mass, coefficient, constraints);
  dealii::MatrixCreator::create_laplace_matrix(mapping, dofs, rule, laplace, coefficient,
                                               constraints);

  std::map<dealii::types::global_dof_index, Index> row_of;
  std::vector<dealii::types::global_dof_index> numbers(element.n_dofs_per_cell());
  const NodeLayout &layout = problem.space->layout();
  for (const auto &cell : dofs.active_cell_iterators()) {
    cell->get_dof_indices(numbers);
    const int *nodes = &layout.cell_nodes[layout.cell_offsets[cell->active_cell_index()]];
    for (unsigned int i = 0; i < numbers.size(); ++i)
      if (const auto [component, node] = element.system_to_component_index(i);
          !constraints.is_constrained(numbers[i]))
        row_of[numbers[i]] = element.n_components() * nodes[node] + component;
  }
  ASSERT_EQ(problem.matrices.mass.rows(), dofs.n_dofs());
  double mass_error = 0;
  double stiffness_error = 0;
  for (const auto &[i, row] : row_of)
    for (const auto &[j, column] : row_of) {
      mass_error += std::abs(problem.matrices.mass.coeff(row, column) - mass.el(i, j));
      stiffness_error += std::abs(problem.matrices.stiffness.coeff(row, column) - laplace.el(i, j));
    }
  EXPECT_LT(mass_error, 1e-11 * mass.frobenius_norm());
  EXPECT_LT(stiffness_error, 1e-11 * laplace.frobenius_norm());
}

TEST(Assembly, EqualsDealIiOnTriangles) {
  for (const int degree : {1, 2}) {
    Assembled problem(2, 2, true);
    problem.refinements = 2;
    problem.assemble(degree);
    expect_deal_ii_matrices(problem, dealii::FE_SimplexP<2>(degree), dealii::QGaussSimplex<2>(3),
                            nullptr);
  }
}

TEST(Assembly, EqualsDealIiWithHangingNodesAndACoefficient) {
  const dealii::ScalarFunctionFromFunctionObject<2> coefficient(
      [](const dealii::Point<2> &x) { return 1 + x[0] * x[1]; });
  for (const int degree : {1, 3}) {
    Assembled problem(2, 3, false);
    problem.grading.levels.emplace(Setting{"2 * (x + y < 0.3)", ""}, Constants(),
                                   Expression::Arguments::space);
    problem.model.keys["Density"].text = problem.model.keys["Diffusion"].text = "1 + x*y";
    problem.assemble(degree);
    expect_deal_ii_matrices(problem, dealii::FE_Q<2>(degree), dealii::QGauss<2>(degree + 1),
                            &coefficient);
  }
}

/// (φ, u) and (grad φ, grad u) for vectors.
class VectorLaplacian : public WeakForm<2> {
public:
  std::vector<bool> prescribed_boundaries(int /*direction*/) const override { return {}; }
  std::vector<bool> boundaries_with_terms() const override { return {}; }
  bool has_damping() const override { return false; }
  bool is_uniform_in(int /*material*/) const override { return true; }
  Squares squares(const Point &, int, const PointValue &) const override { return {}; }
  Eigen::Matrix3d flux(const Point &, int, const PointValue &u) const override {
    return u.gradient;
  }
  std::unique_ptr<dealii::FiniteElement<2>>
  element(const dealii::FiniteElement<2> &lagrange) const override {
    return std::make_unique<dealii::FESystem<2>>(lagrange, 2);
  }
  void add_cell(const dealii::FEValues<2> &fe_values, LocalTerms &terms) const override {
    const auto &u = fe_values[dealii::FEValuesExtractors::Vector(0)];
    for (const unsigned int q : fe_values.quadrature_point_indices())
      for (const unsigned int i : fe_values.dof_indices())
        for (const unsigned int j : fe_values.dof_indices()) {
          terms.mass(i, j) += u.value(i, q) * u.value(j, q) * fe_values.JxW(q);
          terms.stiffness(i, j) +=
              dealii::scalar_product(u.gradient(i, q), u.gradient(j, q)) * fe_values.JxW(q);
        }
  }
  void add_face(const dealii::FEValuesBase<2> & /*fe_values*/, int /*boundary*/,
                LocalTerms & /*terms*/) const override {}
};

TEST(Assembly, ServesAVectorValuedForm) {
  Assembled problem(2, 3, false);
  problem.grading.levels.emplace(Setting{"x + y < 0.3", ""}, Constants(),
                                 Expression::Arguments::space);
  problem.assemble(2, [] { return std::make_unique<VectorLaplacian>(); });
  expect_deal_ii_matrices(problem, dealii::FESystem<2>(dealii::FE_Q<2>(2), 2), dealii::QGauss<2>(3),
                          nullptr);
}

TEST(Assembly, KeepsConvectionUnsymmetricAndUpwindsItOnCoarseCells) {
  for (const double velocity : {0.5, 8.0}) {
    Assembled problem(1, 1, false);
    problem.model.keys["Velocity"].text = std::to_string(velocity);
    problem.assemble(1);
    // On a cell of length 2, the Péclet number is the velocity.
    const double diffusion = std::max(velocity, 1.0) / 2;
    const Dense expected{{diffusion - velocity / 2, velocity / 2 - diffusion},
                         {-diffusion - velocity / 2, diffusion + velocity / 2}};
    EXPECT_LT((Dense(problem.matrices.stiffness) - expected).norm(), 1e-14);
    EXPECT_FALSE(problem.matrices.is_symmetric);
    EXPECT_TRUE(problem.matrices.row_sums.isZero(0));
    EXPECT_NEAR(problem.matrices.stabilization, velocity > 1 ? velocity : 0, 1e-13);
  }
}

TEST(Assembly, GivesLinearFieldsTheEnergyOfTheTensor) {
  const Dense tensor{{7, 1, -2}, {1, 0.8, 0}, {-2, 0, 3}};
  for (const bool simplices : {false, true}) {
    Assembled problem(3, 2, simplices);
    problem.model.keys["Diffusion"].text = "[[7, 1, -2], [1, 0.8, 0], [-2, 0, 3]]";
    problem.assemble(2);
    Dense fields(problem.matrices.mass.rows(), 3);
    fields << problem.coordinate(0), problem.coordinate(1), problem.coordinate(2);
    EXPECT_TRUE((fields.transpose() * problem.matrices.stiffness * fields).isApprox(tensor, 1e-12));
    EXPECT_TRUE(problem.matrices.is_symmetric);
  }
}

TEST(Assembly, IntegratesOverTheBodyOfRevolution) {
  for (const bool simplices : {false, true}) {
    Assembled problem(2, 2, simplices);
    problem.model.geometry = Geometry::axisymmetric;
    problem.model.robin_boundaries.text = "right";
    problem.model.robin_coefficient.text = "3";
    problem.assemble(1);
    const double radius = 2;
    const double height = 0.5;
    const Vector<double> r = problem.coordinate(0);
    EXPECT_NEAR(problem.matrices.mass.sum(), pi * radius * radius * height, 1e-13);
    EXPECT_NEAR(r.dot(problem.matrices.mass * r), pi * std::pow(radius, 4) * height / 2, 1e-13);
    EXPECT_NEAR(problem.matrices.row_sums.sum(), 3 * 2 * pi * radius * height, 1e-13);
  }
}

} // namespace
} // namespace resolvent

int main(int argc, char **argv) {
  ::testing::InitGoogleTest(&argc, argv);
  const resolvent::Runtime runtime(argv[0]);
  return RUN_ALL_TESTS();
}
