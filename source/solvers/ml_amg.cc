#include "solvers/amg.h"
#include "solvers/epetra_view.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <utility>

namespace resolvent {
namespace {

Teuchos::ParameterList ml_parameters(const AmgSetting &setting) {
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults(setting.symmetric ? "SA" : "NSSA", list);
  list.set("ML output", 0);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  // The more neighbours a node has, the weaker each coupling is beside the diagonal.
  list.set("aggregation: threshold",
           setting.dimension == 2 && !setting.motions.are_known() ? 0.06 : 0.01);
  // Unlike Gauss-Seidel, a polynomial smooths the same on any number of ranks.
  list.set("smoother: type", setting.symmetric ? "Chebyshev" : "symmetric Gauss-Seidel");
  list.set("smoother: Chebyshev alpha", 12.0);
  list.set("smoother: sweeps", 3);
  list.set("smoother: damping factor", 1.0);
  list.set("coarse: max size", 1500);
  list.set("coarse: type", "Amesos-KLU");
  return list;
}

/// ML wants all directions of every node, so a direction that is prescribed gets a row of its own.
struct PaddedRows {
  PaddedRows(const Distribution &unknowns, int directions) {
    int last_node = -1;
    for (const int number : unknowns.numbers()) {
      size += std::exchange(last_node, number / directions) != number / directions ? directions : 0;
      of_unknown.push_back(size - directions + number % directions);
    }
  }

  std::vector<int> of_unknown;
  int size = 0;
};

std::unique_ptr<Epetra_CrsMatrix> to_epetra(const SparseMatrix &matrix, const PaddedRows &padded) {
  const Epetra_Map map(-1, padded.size, 0, matrix.distribution().epetra().Comm());
  const auto first =
      static_cast<int>(matrix.distribution().communicator().total_before(padded.size));
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  const Eigen::VectorXi numbers =
      matrix.pattern()
          .with_ghosts((Eigen::ArrayXi::Map(padded.of_unknown.data(), rows.rows()) + first)
                           .cast<double>()
                           .matrix())
          .cast<int>();
  std::vector<int> lengths(padded.size, 1);
  for (int i = 0; i < rows.rows(); ++i)
    lengths[padded.of_unknown[i]] = rows.outerIndexPtr()[i + 1] - rows.outerIndexPtr()[i];
  auto copy = std::make_unique<Epetra_CrsMatrix>(Copy, map, lengths.data(), true);
  const Vector<double> diagonal = matrix.diagonal();
  for (int row = 0, i = 0; row < padded.size; ++row) {
    const int number = first + row;
    if (i == rows.rows() || padded.of_unknown[i] != row) {
      copy->InsertGlobalValues(number, 1, &diagonal[std::min<Index>(i, rows.rows() - 1)], &number);
      continue;
    }
    const int start = rows.outerIndexPtr()[i++];
    const Eigen::VectorXi columns =
        numbers(Eigen::VectorXi::Map(rows.innerIndexPtr() + start, lengths[row]));
    copy->InsertGlobalValues(number, lengths[row], rows.valuePtr() + start, columns.data());
  }
  copy->FillComplete();
  return copy;
}

class MlCycle {
public:
  MlCycle(const SparseMatrix &matrix, const AmgSetting &setting)
      : rows_(matrix.distribution(), setting.motions.directions), matrix_(to_epetra(matrix, rows_)),
        b_(Vector<double>::Zero(rows_.size)), x_(rows_.size) {
    Teuchos::ParameterList list = ml_parameters(setting);
    if (const RigidMotions &motions = setting.motions; motions.are_known()) {
      // ML takes a null pointer for no vectors, so a rank without rows has one.
      motions_.setZero(std::max(rows_.size, 1), motions.vectors.cols());
      motions_(rows_.of_unknown, Eigen::all) = motions.vectors;
      list.set("PDE equations", motions.directions);
      list.set("null space: type", "pre-computed");
      list.set("null space: dimension", static_cast<int>(motions_.cols()));
      list.set("null space: vectors", motions_.data());
    }
    cycle_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix_, list, true);
  }

  void apply(In<double> b, Out<double> x) {
    b_(rows_.of_unknown) = b;
    Epetra_Vector result = epetra_view(matrix_->RowMap(), x_.data());
    cycle_->ApplyInverse(epetra_view(matrix_->RowMap(), b_.data()), result);
    x = x_(rows_.of_unknown);
  }

private:
  PaddedRows rows_;
  std::unique_ptr<Epetra_CrsMatrix> matrix_;
  Matrix<double> motions_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle_;
  Vector<double> b_;
  Vector<double> x_;
};

} // namespace

LinearMap<double> make_ml_cycle(const SparseMatrix &matrix, const AmgSetting &setting) {
  return [cycle = std::make_shared<MlCycle>(matrix, setting)](In<double> b, Out<double> x) {
    cycle->apply(b, x);
  };
}

} // namespace resolvent
