#include "solvers/amg.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace resolvent {
namespace {

static_assert(std::is_same_v<HYPRE_BigInt, int>, "hypre must be built with 32-bit indices");

/// On a long thin bilinear cell, a node couples to its diagonal neighbours by a quarter of its
/// strongest coupling. On 50:1 cells a solve takes 71 iterations at 0.25, 45 at 0.5 and 7 at this.
constexpr double strong_coupling = 0.6;

// hypre's numbers. Its smoothers here are those that stay convergent on many ranks.
constexpr int symmetric_gauss_seidel = 8;
constexpr int forward_gauss_seidel = 13;
constexpr int backward_gauss_seidel = 14;
constexpr int on_the_way_down = 1;
constexpr int on_the_way_up = 2;

class BoomerCycle {
public:
  BoomerCycle(const SparseMatrix &matrix, const AmgSetting &setting) {
    HYPRE_Init();
    ConsecutiveRows rows = matrix.consecutive_rows();
    MPI_Comm ranks = matrix.distribution().communicator().handle();
    const auto size = static_cast<int>(rows.lengths.size());
    const int last = rows.first + size - 1;
    std::vector<int> numbers(size);
    std::iota(numbers.begin(), numbers.end(), rows.first);
    HYPRE_IJMatrixCreate(ranks, rows.first, last, rows.first, last, &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(matrix_, rows.lengths.data());
    HYPRE_IJMatrixInitialize(matrix_);
    if (size > 0)
      HYPRE_IJMatrixSetValues(matrix_, size, rows.lengths.data(), numbers.data(),
                              rows.columns.data(), matrix.values().data());
    HYPRE_IJMatrixAssemble(matrix_);
    for (HYPRE_IJVector *vector : {&b_, &x_}) {
      HYPRE_IJVectorCreate(ranks, rows.first, last, vector);
      HYPRE_IJVectorSetObjectType(*vector, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(*vector);
      HYPRE_IJVectorAssemble(*vector);
    }
    HYPRE_BoomerAMGCreate(&solver_);
    HYPRE_BoomerAMGSetMaxIter(solver_, 1);
    HYPRE_BoomerAMGSetTol(solver_, 0);
    HYPRE_BoomerAMGSetStrongThreshold(solver_, strong_coupling);
    // In 3D, a second level that is much smaller halves the set-up and the cost of a cycle.
    HYPRE_BoomerAMGSetAggNumLevels(
        solver_, setting.dimension == 3 && setting.motions.directions == 1 ? 1 : 0);
    // With one path, heat in a cube takes 30% more iterations.
    HYPRE_BoomerAMGSetNumPaths(solver_, 2);
    // The first call is for a level that cannot be coarsened, where one direction would leave the
    // cycle unsymmetric.
    HYPRE_BoomerAMGSetRelaxType(solver_, symmetric_gauss_seidel);
    HYPRE_BoomerAMGSetCycleRelaxType(solver_, forward_gauss_seidel, on_the_way_down);
    HYPRE_BoomerAMGSetCycleRelaxType(solver_, backward_gauss_seidel, on_the_way_up);
    if (const int directions = setting.motions.directions; directions > 1) {
      // hypre frees this.
      auto *axes = static_cast<int *>(std::malloc(sizeof(int) * std::max(size, 1)));
      const std::vector<int> global = matrix.distribution().numbers();
      std::transform(global.begin(), global.end(), axes,
                     [&](int number) { return number % directions; });
      HYPRE_BoomerAMGSetNumFunctions(solver_, directions);
      HYPRE_BoomerAMGSetDofFunc(solver_, axes);
    }
    HYPRE_BoomerAMGSetup(solver_, stored(), stored(b_), stored(x_));
  }
  BoomerCycle(const BoomerCycle &) = delete;
  BoomerCycle &operator=(const BoomerCycle &) = delete;
  ~BoomerCycle() {
    if (!mpi_is_running())
      return;
    HYPRE_BoomerAMGDestroy(solver_);
    HYPRE_IJVectorDestroy(x_);
    HYPRE_IJVectorDestroy(b_);
    HYPRE_IJMatrixDestroy(matrix_);
  }

  void apply(In<double> b, Out<double> x) {
    const auto size = static_cast<int>(b.size());
    HYPRE_IJVectorSetValues(b_, size, nullptr, b.data());
    HYPRE_ParVectorSetConstantValues(stored(x_), 0);
    HYPRE_BoomerAMGSolve(solver_, stored(), stored(b_), stored(x_));
    HYPRE_IJVectorGetValues(x_, size, nullptr, x.data());
  }

private:
  HYPRE_ParCSRMatrix stored() const {
    void *object = nullptr;
    HYPRE_IJMatrixGetObject(matrix_, &object);
    return static_cast<HYPRE_ParCSRMatrix>(object);
  }
  static HYPRE_ParVector stored(HYPRE_IJVector vector) {
    void *object = nullptr;
    HYPRE_IJVectorGetObject(vector, &object);
    return static_cast<HYPRE_ParVector>(object);
  }

  HYPRE_IJMatrix matrix_ = nullptr;
  HYPRE_IJVector b_ = nullptr;
  HYPRE_IJVector x_ = nullptr;
  HYPRE_Solver solver_ = nullptr;
};

} // namespace

LinearMap<double> make_boomer_cycle(const SparseMatrix &matrix, const AmgSetting &setting) {
  return [cycle = std::make_shared<BoomerCycle>(matrix, setting)](In<double> b, Out<double> x) {
    cycle->apply(b, x);
  };
}

} // namespace resolvent
