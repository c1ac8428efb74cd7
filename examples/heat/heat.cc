// The heat equation u' = Δu on an insulated square. deal.II assembles M and K as for any other
// solver, and one call then stands where the time loop would.

#include <resolvent/propagator.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

class HeatProblem {
public:
  HeatProblem();
  bool run();

private:
  void assemble();
  void report(double time, const Vector<double> &u);

  Triangulation<2> triangulation;
  FE_Q<2> fe{2};
  DoFHandler<2> dof_handler{triangulation};
  SparsityPattern pattern;
  SparseMatrix<double> mass;
  SparseMatrix<double> stiffness;
  FunctionParser<2> exact;
};

// Two cosines that decay at different rates give us a solution to compare with.
HeatProblem::HeatProblem() {
  exact.initialize("x,y,t", "exp(-pi^2*t)*cos(pi*x) + exp(-13*pi^2*t)*cos(2*pi*x)*cos(3*pi*y)",
                   {{"pi", numbers::PI}}, true);
  GridGenerator::hyper_cube(triangulation);
  triangulation.refine_global(5);
  dof_handler.distribute_dofs(fe);
}

void HeatProblem::assemble() {
  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings);
  pattern.copy_from(couplings);
  mass.reinit(pattern);
  stiffness.reinit(pattern);
  const QGauss<2> quadrature(fe.degree + 1);
  MatrixCreator::create_mass_matrix(dof_handler, quadrature, mass);
  MatrixCreator::create_laplace_matrix(dof_handler, quadrature, stiffness);
}

// What is left of the error comes from the mesh: that of time integration is far smaller.
void HeatProblem::report(double time, const Vector<double> &u) {
  exact.set_time(time);
  Vector<double> errors(triangulation.n_active_cells());
  VectorTools::integrate_difference(dof_handler, u, exact, errors, QGauss<2>(fe.degree + 2),
                                    VectorTools::L2_norm);
  std::cout << "t = " << time << ": L2 error " << errors.l2_norm() << '\n';
}

bool HeatProblem::run() {
  assemble();
  Vector<double> u(dof_handler.n_dofs());
  VectorTools::interpolate(dof_handler, exact, u);

  // The propagator needs the equation, its matrices, and a vector to show the layout.
  resolvent::Propagator<Vector<double>> propagator(resolvent::Equation::heat, mass, stiffness, u);

  // There is no step to choose. All three outputs come from the same few solves.
  resolvent::Options options;
  options.tolerance = 1e-8;
  const resolvent::Result result = propagator.evolve(
      u, {0.01, 0.05, 0.1}, [&](double time, const Vector<double> &y) { report(time, y); },
      options);

  // The library neither prints nor throws, so the result must be looked at.
  if (result)
    std::cout << result.work.solves << " solves, error bound " << result.error_bound << '\n';
  else
    std::cerr << result.message << '\n';
  return static_cast<bool>(result);
}

int main() {
  try {
    return HeatProblem().run() ? 0 : 1;
  } catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
