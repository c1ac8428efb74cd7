#include "solvers/amg.h"
#include "solvers/epetra_view.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace resolvent {
namespace {

Teuchos::ParameterList ml_parameters(const AmgSetting &setting) {
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults(setting.symmetric ? "SA" : "NSSA", list);
  list.set("ML output", 0);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  // The more neighbours a node has, the weaker each coupling is beside the diagonal.
  list.set("aggregation: threshold", setting.dimension == 2 ? 0.06 : 0.01);
  // Unlike Gauss-Seidel, a polynomial smooths the same on any number of ranks.
  list.set("smoother: type", setting.symmetric ? "Chebyshev" : "symmetric Gauss-Seidel");
  list.set("smoother: Chebyshev alpha", 12.0);
  list.set("smoother: sweeps", 3);
  list.set("smoother: damping factor", 1.0);
  list.set("coarse: max size", 1500);
  list.set("coarse: type", "Amesos-KLU");
  return list;
}

std::unique_ptr<Epetra_CrsMatrix> to_epetra(const SparseMatrix &matrix) {
  const ConsecutiveRows rows = matrix.consecutive_rows();
  const Epetra_Map map(-1, static_cast<int>(rows.lengths.size()), 0,
                       matrix.distribution().epetra().Comm());
  auto copy = std::make_unique<Epetra_CrsMatrix>(Copy, map, rows.lengths.data(), true);
  for (int i = 0, k = 0; i < count(rows.lengths); k += rows.lengths[i++])
    copy->InsertGlobalValues(rows.first + i, rows.lengths[i], &matrix.values()[k],
                             &rows.columns[k]);
  copy->FillComplete();
  return copy;
}

} // namespace

LinearMap<double> make_ml_cycle(const SparseMatrix &matrix, const AmgSetting &setting) {
  struct Hierarchy {
    std::unique_ptr<Epetra_CrsMatrix> matrix;
    std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
  };
  const auto ml = std::make_shared<Hierarchy>();
  ml->matrix = to_epetra(matrix);
  ml->cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*ml->matrix,
                                                                    ml_parameters(setting), true);
  return [ml](In<double> b, Out<double> x) {
    Epetra_Vector result = epetra_view(ml->matrix->RowMap(), x.data());
    ml->cycle->ApplyInverse(epetra_view(ml->matrix->RowMap(), b.data()), result);
  };
}

} // namespace resolvent
