#include "equations/foreign_pencil.h"
#include "solvers/shifted_solver.h"
#include "system/lattice/five_point_pencil.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

Vector<double> wiggles(Index size) {
  return Vector<double>::NullaryExpr(
      size, [](Index i) { return 1 + std::sin(static_cast<double>(i * i)); });
}

TEST(Multigrid, ReportsAnErrorThatHoldsAndNeedsFewIterationsOnEveryGrid) {
  for (const Index side : {1, 2, 15, 24, 63, 99, 255})
    for (const double h : {1e-7, 1e-2, 1e3}) {
      const double area = std::pow(static_cast<double>(side + 1), -2);
      FivePointPencil pencil({}, area, {side, 0, 1});
      const LocalMatrix matrix = FivePointStencil{side, area, h}.assembled();
      const Vector<double> exact = wiggles(side * side);
      const Vector<double> b = matrix * exact;
      const auto solver = make_solver(pencil, {1, h});
      Vector<double> x(b.size());
      for (const double accuracy : {1e-10, 1e-3}) {
        const SolveReport report = solver->solve(b, accuracy, x);
        const double size = std::sqrt(exact.dot(b));
        EXPECT_LE(std::sqrt((x - exact).dot(matrix * (x - exact))), report.error + 1e-14 * size);
        EXPECT_LE(report.error, accuracy * size * 1.01);
        EXPECT_LE(report.iterations, 9) << side << " " << h;
      }
    }
}

TEST(ConjugateGradient, GainsFromAGoodGuessAndSurvivesABadOne) {
  constexpr Index side = 63;
  FivePointPencil pencil({}, 1, {side, 0, 1});
  const LocalMatrix matrix = FivePointStencil{side, 1, 50}.assembled();
  const Vector<double> exact = wiggles(side * side);
  const Vector<double> b = matrix * exact;
  const auto solver = make_solver(pencil, {1, 50});
  Vector<double> x(b.size());
  const long from_zero = solver->solve(b, 1e-9, x).iterations;
  for (const double off : {1e-6, 0.5, -1e3}) {
    x = exact + off * exact.reverse();
    const SolveReport report = solver->improve(b, 1e-9, x);
    EXPECT_LE(std::sqrt((x - exact).dot(matrix * (x - exact))), report.error);
    EXPECT_LE(report.error, 1.01e-9 * std::sqrt(exact.dot(b)));
    EXPECT_LE(report.iterations, off == 1e-6 ? from_zero / 2 : from_zero);
  }
}

TEST(ComplexSolver, ReportsAnErrorThatHoldsInAPotentialWell) {
  constexpr Index side = 63;
  const double area = 1.0 / (64 * 64);
  const FivePointStencil stiffness{side, -300 * area, 1};
  FivePointPencil pencil({}, area, stiffness);
  const Vector<Complex> exact = Complex(1, 2) * wiggles(side * side).cast<Complex>();
  for (const double h : {-1e-2, 1e-4, 1e-2}) {
    const Vector<Complex> b =
        area * exact + Complex(0, h) * (stiffness.assembled().cast<Complex>() * exact);
    Vector<Complex> x(b.size());
    const SolveReport report = make_complex_solver(pencil, h)->solve(b, 1e-8, x);
    EXPECT_LE(std::sqrt(area) * (x - exact).norm(), report.error);
    EXPECT_LE(report.iterations, 60);
  }
}

TEST(FloatingParts, AreTheComponentsThatNothingHolds) {
  // Three springs of two masses each; the second is also tied to the ground.
  PencilBlocks blocks;
  blocks.rows = blocks.columns = {0, 1, 2, 3, 4, 5};
  blocks.mass = FivePointStencil{3, 1, 0}.assembled().topLeftCorner(6, 6);
  blocks.stiffness = blocks.mass;
  for (int i = 0; i < 6; ++i)
    blocks.stiffness.coeffRef(i, i ^ 1) = -1;
  blocks.stiffness.coeffRef(3, 3) += 1e-6;
  blocks.stiffness.makeCompressed();
  const Parts parts = ForeignPencil(Distribution({}, blocks.rows), blocks, {}).floating_parts();
  EXPECT_EQ(parts.count, 2);
  EXPECT_EQ(parts.group, (std::vector<int>{0, 0, -1, -1, 1, 1}));
}

} // namespace
} // namespace resolvent
