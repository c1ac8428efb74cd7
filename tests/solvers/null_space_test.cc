#include "equations/foreign_pencil.h"
#include "equations/rounded_entries.h"
#include "equations/time_structure.h"
#include "solvers/null_space.h"
#include "solvers/shifted_solver.h"

#include <gtest/gtest.h>

#include <iomanip>
#include <numeric>
#include <random>
#include <sstream>

namespace resolvent {
namespace {

template <typename Knowledge = MatrixUse>
std::conditional_t<std::is_same_v<Knowledge, FormFacts>, SparsePencil, ForeignPencil>
pencil_of(const Matrix<double> &mass, const Matrix<double> &stiffness,
          const Knowledge &knowledge = {}) {
  PencilBlocks blocks;
  blocks.mass = mass.sparseView(0, 0);
  blocks.stiffness = stiffness.sparseView(0, 0);
  blocks.rows.resize(mass.rows());
  std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
  blocks.columns = blocks.rows;
  return {Distribution({}, blocks.rows), blocks, SolverChoice{}, knowledge};
}

Matrix<double> spring_chain(Index size, double spring) {
  Matrix<double> stiffness = Matrix<double>::Zero(size, size);
  for (Index k = 0; k + 1 < size; ++k)
    stiffness.block<2, 2>(k, k) += spring * (Eigen::Matrix2d() << 1, -1, -1, 1).finished();
  return stiffness;
}

Matrix<double> with_digits(const Matrix<double> &matrix, int digits) {
  return matrix.unaryExpr([=](double value) {
    std::ostringstream text;
    text << std::setprecision(digits) << value;
    return std::stod(text.str());
  });
}

/// Free bodies of six random points each, with bars between all points of a body.
struct Frames {
  Frames(Index bodies, unsigned seed)
      : stiffness(Matrix<double>::Zero(18 * bodies, 18 * bodies)), mass(stiffness),
        rigid(18 * bodies) {
    std::mt19937 generator(seed);
    const auto random = [&] { return std::uniform_real_distribution<>(0.5, 2)(generator); };
    for (Index first = 0; first < rigid.size(); first += 18) {
      const Matrix<double> points = Matrix<double>::NullaryExpr(3, 6, random);
      const double speed = random();
      for (Index i = 0; i < 6; ++i) {
        mass.diagonal().segment<3>(first + 3 * i).setConstant(random());
        rigid.segment<3>(first + 3 * i) << 1 - speed * points(1, i), speed * points(0, i), speed;
        for (Index j = 0; j < i; ++j) {
          Vector<double> strain = Vector<double>::Zero(18);
          strain.segment<3>(3 * i) = points.col(i) - points.col(j);
          strain.segment<3>(3 * j) = points.col(j) - points.col(i);
          stiffness.block(first, first, 18, 18) += strain * strain.transpose();
        }
      }
    }
  }

  Matrix<double> stiffness;
  Matrix<double> mass;
  /// Another rigid motion on each body.
  Vector<double> rigid;
};

TEST(NullSpace, HoldsTheRigidMotionsOfEveryBodyInAnyUnits) {
  unsigned seed = 0;
  for (const double of_mass : {1e-30, 1.0, 1e30})
    for (const double of_stiffness : {1e-30, 1.0, 1e30}) {
      const Index bodies = 1 + ++seed % 4;
      const Frames frames(bodies, seed);
      ForeignPencil pencil = pencil_of(of_mass * frames.mass, of_stiffness * frames.stiffness);
      const auto space = pencil.null_space();
      ASSERT_EQ(space->count(), 6 * bodies);
      Vector<double> rest = frames.rigid;
      const Vector<double> amounts = space->remove(rest);
      EXPECT_LE(rest.norm(), 1e-12 * frames.rigid.norm());
      space->add(amounts, rest);
      EXPECT_LE((rest - frames.rigid).norm(), 1e-14 * frames.rigid.norm());
      EXPECT_EQ(pencil.stiffness_change().rate, 0);
      EXPECT_LE(pencil.stiffness_change().rounding_rate, 1e-13 * of_stiffness / of_mass);
    }
}

TEST(NullSpace, OfRoundedEntriesChangesTheMatrixByNoMoreThanItReports) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const Frames frames(1, seed);
    const Matrix<double> rounded = with_digits(frames.stiffness, 6 + static_cast<int>(seed % 8));
    ForeignPencil pencil =
        pencil_of(frames.mass, rounded, MatrixUse{needs_of(Equation::wave), 1e-3});
    ASSERT_EQ(pencil.null_space()->count(), 6) << seed;
    const StiffnessChange change = pencil.stiffness_change();
    const Vector<double> scales = frames.mass.diagonal().cwiseSqrt().cwiseInverse();
    Matrix<double> difference(18, 18);
    for (Index j = 0; j < 18; ++j)
      pencil.apply_stiffness(Vector<double>::Unit(18, j), difference.col(j));
    difference = scales.asDiagonal() * (difference - rounded) * scales.asDiagonal();
    // Six eigenvalues are dropped, and the largest is the rate.
    EXPECT_LE(difference.norm(), std::sqrt(6) * (change.rate + change.rounding_rate) + 1e-13);
    EXPECT_GE(difference.norm(), 0.4 * change.rate);

    // So long a step makes the stored matrix indefinite.
    const double weight = 100 / change.rate;
    Vector<double> x(18);
    Vector<double> motion = frames.rigid;
    pencil.null_space()->project(motion);
    motion = frames.rigid - motion;
    make_solver(pencil, {1, weight})->solve(frames.mass * motion, 1e-8, x);
    EXPECT_LE((x - motion).norm(), 1e-8 * motion.norm()) << seed;
  }
}

TEST(NullSpace, LeavesOutWhatAWeakSpringHolds) {
  Frames frames(1, 1);
  for (Index held = 1; held <= 3; ++held) {
    frames.stiffness(held - 1, held - 1) += 1e-10;
    EXPECT_EQ(pencil_of(frames.mass, frames.stiffness).null_space()->count(), 6 - held);
  }
  Matrix<double> chain = spring_chain(200, 1);
  chain(0, 0) += 1e-13;
  ForeignPencil pencil = pencil_of(Matrix<double>::Identity(200, 200), chain);
  EXPECT_EQ(pencil.null_space()->count(), 0);
  EXPECT_EQ(pencil.stiffness_of_constant().sum(), chain(0, 0) - 1);
}

TEST(NullSpace, IsGivenUpOpenlyIfItIsHuge) {
  // Each spring stretches with three unknowns, and only every second unknown starts one.
  constexpr Index size = 241;
  Matrix<double> stiffness = Matrix<double>::Zero(size, size);
  for (Index k = 0; k + 2 < size; k += 2)
    stiffness.block<3, 3>(k, k).array() += 1;
  ForeignPencil pencil = pencil_of(Matrix<double>::Identity(size, size), stiffness);
  EXPECT_EQ(pencil.null_space()->count(), 0);
  EXPECT_TRUE(pencil.stiffness_change().null_space_unknown);
}

TEST(RowSums, OfTheFormSurviveInProductsAndSolves) {
  constexpr Index size = 50;
  constexpr double reaction = 0.3;
  const Vector<double> ones = Vector<double>::Ones(size);
  const Vector<double> mode = Vector<double>::NullaryExpr(
      size, [](Index i) { return std::cos(pi * (static_cast<double>(i) + 0.5) / size); });
  for (const double spring : {1e3, 1e9, 1e12, 1e15, 1e18}) {
    const Matrix<double> identity = Matrix<double>::Identity(size, size);
    SparsePencil pencil = pencil_of(identity, spring_chain(size, spring) + reaction * identity,
                                    FormFacts{reaction * ones});
    EXPECT_EQ(pencil.null_space()->count(), 0);
    Vector<double> x(size);
    pencil.apply_stiffness(ones, x);
    EXPECT_EQ(x, reaction * ones);

    const double rate = reaction + spring * std::pow(2 * std::sin(pi / 2 / size), 2);
    const Vector<double> exact = ones / (1 + reaction) + mode / (1 + rate);
    const SolveReport report = make_solver(pencil, {1, 1})->solve(ones + mode, 1e-12, x);
    EXPECT_LE((x - exact).norm(), report.error + 1e-14) << spring;
    // Merely storing x costs this much in the norm of the matrix.
    EXPECT_LE(report.error, (1e-12 + 4 * epsilon * std::sqrt(spring)) * ones.norm()) << spring;

    Vector<Complex> z(size);
    const SolveReport turned = make_complex_solver(pencil, 1)->solve(ones.cast<Complex>(), 1e-9, z);
    EXPECT_LE((z.array() - 1.0 / Complex(1, reaction)).matrix().norm(), turned.error + 1e-14);
    EXPECT_LE(turned.error, 1e-8) << spring;
  }
}

TEST(Symmetry, IsJudgedEntryByEntry) {
  const Matrix<double> mass = Matrix<double>::Identity(5, 5);
  Matrix<double> stiffness = with_digits(spring_chain(5, 1.0 / 3), 7);
  stiffness(0, 0) = 1e30;
  stiffness(2, 3) = -0.3333334;
  stiffness(4, 1) = 1e-17;
  ForeignPencil mended = pencil_of(mass, stiffness);
  ASSERT_TRUE(mended.is_symmetric());
  const Matrix<double> used = mended.stiffness().local_rows();
  EXPECT_EQ(used, used.transpose());
  EXPECT_NEAR(mended.stiffness_change().rate, 5e-8, 1e-12);
  EXPECT_FALSE(pencil_of(mass, stiffness, MatrixUse{needs_of(Equation::heat)}).is_symmetric());
  stiffness(0, 1) = -0.3334;
  EXPECT_FALSE(pencil_of(mass, stiffness).is_symmetric());
}

TEST(Rounding, IsReadFromTheDigits) {
  const auto of = [](double value) { return rounding_of({}, Eigen::Vector2d(2, value)); };
  EXPECT_EQ(of(1.001), cancellation_noise);
  EXPECT_EQ(of(1.0 / 3), cancellation_noise);
  EXPECT_DOUBLE_EQ(of(-3.333333e-21), 5e-7);
  EXPECT_EQ(of(1.0F / 3), std::numeric_limits<float>::epsilon());
}

} // namespace
} // namespace resolvent
