#include "solvers/amg.h"

#include "solvers/epetra_view.h"

#include <Epetra_CrsMatrix.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace resolvent {
namespace {

Teuchos::ParameterList amg_parameters(bool symmetric, int dimension) {
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults(symmetric ? "SA" : "NSSA", list);
  list.set("ML output", 0);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  // The more neighbours a node has, the weaker each coupling is beside the diagonal.
  list.set("aggregation: threshold", dimension == 2 ? 0.06 : 0.01);
  // Unlike Gauss-Seidel, Chebyshev smooths the same on any number of ranks.
  list.set("smoother: type", symmetric ? "Chebyshev" : "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 3);
  list.set("smoother: Chebyshev alpha", 15.0);
  list.set("smoother: damping factor", 1.0);
  list.set("coarse: max size", 1500);
  list.set("coarse: type", "Amesos-KLU");
  return list;
}

class AmgSystem : public ShiftedSystem<double> {
public:
  AmgSystem(SparseMatrix matrix, bool symmetric, int dimension)
      : matrix_(std::move(matrix)),
        cycle_(matrix_.epetra(), amg_parameters(symmetric, dimension), true) {}

  void multiply(In<double> x, Out<double> y) override { matrix_.multiply(x, y); }
  void precondition(In<double> x, Out<double> y) override {
    const Epetra_Map &map = matrix_.distribution().epetra();
    Epetra_Vector result = epetra_view(map, y.data());
    cycle_.ApplyInverse(epetra_view(map, x.data()), result);
  }
  bool is_exact() const override { return false; }

private:
  SparseMatrix matrix_;
  ML_Epetra::MultiLevelPreconditioner cycle_;
};

} // namespace

std::unique_ptr<ShiftedSystem<double>> make_amg_system(const SparseMatrix &matrix, bool symmetric,
                                                       int dimension) {
  return std::make_unique<AmgSystem>(matrix, symmetric, dimension);
}

} // namespace resolvent
