#include "solvers/amg.h"

#include "base/huge_pages.h"
#include "base/threads.h"
#include "solvers/aggregation.h"
#include "solvers/factorization.h"
#include "solvers/single_matrix.h"
#include "solvers/through_root.h"

namespace resolvent {
namespace {

Vector<double> work_vector(Index size) {
  Vector<double> vector(size);
  prefer_huge_pages(vector);
  return vector;
}

/// Jacobi steps whose weights make a Chebyshev polynomial on the upper part of the spectrum. Unlike
/// Gauss-Seidel, they smooth the same on any number of ranks and threads.
std::vector<double> jacobi_weights(double largest_eigenvalue, bool finest) {
  // Coarse levels cost little, and elements of higher order, whose spectrum is wider, need more.
  const bool light = finest && largest_eigenvalue < 2;
  const int degree = light ? 2 : 3;
  const double highest = 1.1 * largest_eigenvalue;
  const double lowest = highest / (light ? 6 : 12);
  std::vector<double> weights;
  weights.reserve(degree);
  for (int k = 0; k < degree; ++k)
    weights.push_back(2 /
                      (highest + lowest + (highest - lowest) * std::cos(pi * (k + 0.5) / degree)));
  return weights;
}

struct Level {
  Level(const SparseMatrix &fine, const Coarsening &coarsening, bool finest)
      : matrix(fine), prolongation(coarsening.prolongation),
        restriction(coarsening.prolongation.transposed()),
        inverse_diagonal(fine.diagonal().cwiseInverse()),
        weights(jacobi_weights(coarsening.largest_eigenvalue, finest)),
        spare(work_vector(inverse_diagonal.size())),
        coarse_b(coarsening.coarse_matrix.distribution().size()), coarse_x(coarse_b.size()) {}

  /// next = x + weight·D⁻¹(b - A x)
  void relax(double weight, In<double> b, In<double> x, Out<double> next) const {
    matrix.multiply(x, [&](Index first, In<double> image) {
      const auto rows = Eigen::seqN(first, image.size());
      next(rows) = x(rows) + weight * inverse_diagonal(rows).cwiseProduct(b(rows) - image);
    });
  }

  SingleMatrix matrix;
  SingleMatrix prolongation;
  SingleMatrix restriction;
  Vector<double> inverse_diagonal;
  std::vector<double> weights;
  Vector<double> spare;
  Vector<double> coarse_b;
  Vector<double> coarse_x;
};

/// ML's own cycle would read the matrices in double precision, and pass over the vectors more
/// often.
class AmgSystem : public ShiftedSystem<double> {
public:
  AmgSystem(SparseMatrix matrix, double threshold) : matrix_(std::move(matrix)) {
    const Communicator &communicator = matrix_.distribution().communicator();
    const double largest =
        communicator.max(matrix_.values().size() > 0 ? matrix_.values().maxCoeff() : 0);
    // The entries must fit the range of single precision.
    scale_ = largest > 1e-10 && largest < 1e10 ? 1 : 1 / largest;
    SparseMatrix current = scale_ == 1 ? matrix_ : matrix_.combined(scale_, 0, matrix_);
    for (const Coarsening &coarsening : aggregate(current, threshold)) {
      levels_.emplace_back(current, coarsening, levels_.empty());
      current = coarsening.coarse_matrix;
    }
    const Distribution root = current.distribution().on_root();
    const SparseMatrix gathered = current.gathered(root);
    const MatrixView whole = gathered.local_rows();
    const auto factor = whole.rows() > 0 ? std::make_shared<Cholesky>(whole) : nullptr;
    if (communicator.any(factor && !factor->factorize(whole)))
      fail_as_indefinite();
    solve_coarsest_ =
        through_root<double>(current.distribution(), root, [factor](In<double> b, Out<double> x) {
          if (factor)
            factor->solve(b, x);
        });
  }

  void multiply(In<double> x, Out<double> y) override { matrix_.multiply(x, y); }
  void precondition(In<double> x, Out<double> y) override {
    cycle(0, x, y);
    if (scale_ != 1)
      y *= scale_;
  }
  bool is_exact() const override { return false; }

private:
  void cycle(std::size_t depth, In<double> b, Out<double> x) {
    if (depth == levels_.size()) {
      solve_coarsest_(b, x);
      return;
    }
    Level &level = levels_[depth];
    // The iterate changes places an odd number of times, and so ends in x.
    Out<double> spare = level.spare;
    Out<double> *current = &spare;
    Out<double> *other = &x;
    assign(*current, level.weights[0] * level.inverse_diagonal.cwiseProduct(b));
    for (Index k = 1; k < count(level.weights); ++k, std::swap(current, other))
      level.relax(level.weights[k], b, *current, *other);

    level.matrix.multiply(*current, [&](Index first, In<double> image) {
      other->segment(first, image.size()) = b.segment(first, image.size()) - image;
    });
    level.restriction.multiply(*other, store_into<double>(level.coarse_b));
    cycle(depth + 1, level.coarse_b, level.coarse_x);
    level.prolongation.multiply(level.coarse_x, [&](Index first, In<double> correction) {
      current->segment(first, correction.size()) += correction;
    });

    for (Index k = count(level.weights) - 1; k >= 0; --k, std::swap(current, other))
      level.relax(level.weights[k], b, *current, *other);
  }

  SparseMatrix matrix_;
  double scale_;
  std::vector<Level> levels_;
  LinearMap<double> solve_coarsest_;
};

} // namespace

std::unique_ptr<ShiftedSystem<double>> make_amg_system(const SparseMatrix &matrix,
                                                       double threshold) {
  return std::make_unique<AmgSystem>(matrix, threshold);
}

} // namespace resolvent
