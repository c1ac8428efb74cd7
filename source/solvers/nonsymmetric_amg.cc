#include "solvers/amg.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace resolvent {
namespace {

Teuchos::ParameterList amg_parameters(double threshold) {
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("NSSA", list);
  list.set("ML output", 0);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", threshold);
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 3);
  list.set("smoother: damping factor", 1.0);
  list.set("coarse: max size", 1500);
  list.set("coarse: type", "Amesos-KLU");
  return list;
}

std::unique_ptr<Epetra_CrsMatrix> to_epetra(const SparseMatrix &matrix) {
  auto copy = std::make_unique<Epetra_CrsMatrix>(Copy, matrix.distribution().epetra(), 0);
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  const std::vector<int> numbers = matrix.pattern().column_numbers();
  std::vector<int> columns;
  for (Index i = 0; i < rows.rows(); ++i) {
    columns.clear();
    for (Eigen::Map<const LocalMatrix>::InnerIterator entry(rows, i); entry; ++entry)
      columns.push_back(numbers[entry.col()]);
    copy->InsertGlobalValues(numbers[i], static_cast<int>(columns.size()),
                             rows.valuePtr() + rows.outerIndexPtr()[i], columns.data());
  }
  copy->FillComplete();
  return copy;
}

/// Epetra has no read-only view, and refuses a null pointer even on a rank without entries.
Epetra_Vector epetra_view(const Epetra_BlockMap &map, const double *values) {
  static double unused = 0;
  return {View, map, values == nullptr ? &unused : const_cast<double *>(values)};
}

class NonsymmetricAmgSystem : public ShiftedSystem<double> {
public:
  NonsymmetricAmgSystem(SparseMatrix matrix, double threshold)
      : matrix_(std::move(matrix)), copy_(to_epetra(matrix_)),
        cycle_(*copy_, amg_parameters(threshold), true) {}

  void multiply(In<double> x, Out<double> y) override { matrix_.multiply(x, y); }
  void precondition(In<double> x, Out<double> y) override {
    const Epetra_Map &map = matrix_.distribution().epetra();
    Epetra_Vector result = epetra_view(map, y.data());
    cycle_.ApplyInverse(epetra_view(map, x.data()), result);
  }
  bool is_exact() const override { return false; }

private:
  SparseMatrix matrix_;
  std::unique_ptr<Epetra_CrsMatrix> copy_;
  ML_Epetra::MultiLevelPreconditioner cycle_;
};

} // namespace

std::unique_ptr<ShiftedSystem<double>> make_nonsymmetric_amg_system(const SparseMatrix &matrix,
                                                                    double threshold) {
  return std::make_unique<NonsymmetricAmgSystem>(matrix, threshold);
}

} // namespace resolvent
