// The map from nodes to points against polynomials, on any number of ranks.

#include "support/small_problem.h"
#include "system/make_system.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

double quadratic(const Point &x) {
  return 1 + 2 * x[0] - x[1] + 3 * x[0] * x[1] + x[1] * x[1];
}

Vector<double> at_points(const Points &points) {
  return Vector<double>::NullaryExpr(points.size(),
                                     [&](Index k) { return quadratic(points.locations[k]); });
}

std::unique_ptr<System> quadratic_elements(const std::string &more) {
  const Problem problem =
      testing::small_problem({"Mesh/Cells=2, 1", "Mesh/Upper corner=2, 1", "Mesh/Degree=2", more});
  return make_system(problem, problem.level());
}

TEST(Space, HoldsAQuadraticWithItsGradientAndIntegral) {
  for (const char *kind :
       {"Mesh/Refinements=0", "Mesh/Simplices=true", "Mesh/Grading=3*(x+y<0.1)"}) {
    const auto system = quadratic_elements(kind);
    const Space &space = system->space();
    // The way through the unknowns applies the constraints of hanging nodes.
    const Vector<double> nodal = space.to_nodes(space.to_unknowns(at_points(space.nodes())));
    const auto map = space.map_to(PointSet::in_cells(0, true));
    EXPECT_LT((map->values(nodal) - at_points(map->points())).norm(), 1e-12);
    const Vector<double> gradients = map->gradients(nodal);
    for (Index q = 0; q < map->points().size(); ++q)
      EXPECT_NEAR(gradients[2 * q], 2 + 3 * map->points().locations[q][1], 1e-12);
    EXPECT_NEAR(space.communicator().sum(map->integrate(map->values(nodal)).sum()), 8 + 2.0 / 3,
                1e-12);

    const Point probe{0.03, 0.7, 0};
    const Eigen::SparseVector<double> none(space.node_count());
    EXPECT_NEAR(space.communicator().sum(point_weights(space, probe).value_or(none).dot(nodal)),
                quadratic(probe), 1e-12);
    EXPECT_FALSE(point_weights(space, {2.1, 0.5, 0}));
  }
}

TEST(Space, TheTransposedMapGivesTheAssembledMatrices) {
  const auto system = quadratic_elements("Mesh/Grading=2*(x+y<0.1)");
  const Space &space = system->space();
  const Vector<double> u = Vector<double>::LinSpaced(space.unknown_count(), 0, 50).array().sin();
  const auto map = space.map_to(PointSet::in_cells(0, true));
  Matrix<double> images(u.size(), 2);
  system->pencil().apply_matrices(u, images.col(0), images.col(1));
  const Vector<double> nodal = space.to_nodes(u);
  EXPECT_LT((space.to_load(map->integrate(map->values(nodal))) - images.col(0)).norm(), 1e-13);
  EXPECT_LT((space.to_load(map->integrate_fluxes(map->gradients(nodal))) - images.col(1)).norm(),
            1e-11);
}

TEST(Space, RefusesAVectorOfAnotherSize) {
  const auto system = quadratic_elements("Mesh/Refinements=0");
  EXPECT_THROW(system->space().to_unknowns(Vector<double>::Zero(99)), std::logic_error);
  EXPECT_THROW(system->space().volume()->values(Vector<double>::Zero(99)), std::logic_error);
}

} // namespace
} // namespace resolvent
