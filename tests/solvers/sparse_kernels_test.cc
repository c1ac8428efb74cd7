#include "solvers/factorization.h"
#include "system/lattice/five_point.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace resolvent {
namespace {

std::vector<int> shuffled(Index size, std::mt19937 &generator) {
  std::vector<int> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), generator);
  return numbers;
}

/// The five-point matrix with row i moved to new_row[i].
LocalMatrix renumbered(Index side, const std::vector<int> &new_row) {
  const LocalMatrix matrix = FivePointStencil{side, 0.01, 1}.assembled();
  std::vector<Eigen::Triplet<double>> entries;
  for (Index i = 0; i < matrix.rows(); ++i)
    for (LocalMatrix::InnerIterator entry(matrix, i); entry; ++entry)
      entries.emplace_back(new_row[i], new_row[entry.col()], entry.value());
  LocalMatrix result(matrix.rows(), matrix.cols());
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

std::vector<int> z_order(int side) {
  std::vector<int> numbers(side * side, 0);
  for (int k = 0; k < side * side; ++k)
    for (int bit = 0; 1 << bit < side; ++bit)
      numbers[k] |= (k % side >> bit & 1) << 2 * bit | (k / side >> bit & 1) << (2 * bit + 1);
  return numbers;
}

TEST(SparseMatrix, MultipliesLikeItsBlockInAnyNumbering) {
  std::mt19937 generator(2);
  for (const Index size : {1, 7, 256, 1003, 40000}) {
    std::vector<Eigen::Triplet<double>> entries;
    for (Index i = 0; i < size; ++i)
      for (auto k = generator() % 12; k > 0; --k)
        entries.emplace_back(i, generator() % size, std::normal_distribution<>()(generator));
    LocalMatrix block(size, size);
    block.setFromTriplets(entries.begin(), entries.end());
    const std::vector<int> rows = shuffled(size, generator);
    const std::vector<int> columns = shuffled(size, generator);
    const std::vector<int> held = shuffled(size, generator);
    const SparseMatrix matrix(Distribution({}, held), {block, rows, columns});

    const Vector<double> x = Vector<double>::LinSpaced(size, 1, 1e3).array().sin();
    Vector<double> by_number(size);
    by_number(rows) = block * x(columns).eval();
    const Vector<double> expected = by_number(held);
    const Vector<double> local = x(held);
    Vector<double> y(size);
    matrix.multiply(local, y);
    EXPECT_TRUE(y.isApprox(expected, 1e-14));
    Vector<Complex> z(size);
    matrix.multiply(Vector<Complex>(Complex(2, -1) * local), z);
    EXPECT_TRUE(z.isApprox(Complex(2, -1) * expected, 1e-14));
    matrix.transposed().multiply(expected, y);
    EXPECT_NEAR(y.dot(local), expected.squaredNorm(), 1e-12 * expected.squaredNorm());
  }
}

TEST(Cholesky, SolvesWithLittleFillWhateverTheNumbering) {
  std::mt19937 generator(3);
  for (const int side : {1, 4, 128}) {
    std::vector<int> by_rows(side * side);
    std::iota(by_rows.begin(), by_rows.end(), 0);
    for (const std::vector<int> &numbers :
         {z_order(side), by_rows, shuffled(side * side, generator)}) {
      const LocalMatrix matrix = renumbered(side, numbers);
      Cholesky factor(matrix);
      // A band would have 128 entries in a row.
      EXPECT_LT(factor.factor_entries(), 32.0 * side * side);
      const Vector<double> exact = Vector<double>::LinSpaced(side * side, 1, 1e3).array().sin();
      for (const double scale : {1.0, 5.0}) {
        ASSERT_TRUE(factor.factorize(LocalMatrix(scale * matrix)));
        Vector<double> x(exact.size());
        factor.solve(scale * (matrix * exact), x);
        EXPECT_TRUE(x.isApprox(exact, 1e-12));
      }
    }
  }
}

} // namespace
} // namespace resolvent
