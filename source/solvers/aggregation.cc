#include "solvers/aggregation.h"

#include <ml_agg_genP.h>
#include <ml_aggregate.h>
#include <ml_mat_formats.h>
#include <ml_struct.h>

#include <numeric>

namespace resolvent {
namespace {

constexpr int most_levels = 20;
constexpr int coarsest_size = 1500;

/// ML reads the rows in place, and hands the same pointer to our callbacks.
struct FineMatrix {
  ML_CSR_MSRdata rows;
  const SparseMatrix *matrix;
};

int multiply(ML_Operator *self, int columns, double *x, int rows, double *y) {
  const SparseMatrix &matrix = *static_cast<FineMatrix *>(ML_Get_MyMatvecData(self))->matrix;
  matrix.multiply(Vector<double>::Map(x, columns), Vector<double>::Map(y, rows));
  return 0;
}

int fill_ghosts(double *x, void *data) {
  const SparsePattern &pattern = static_cast<FineMatrix *>(data)->matrix->pattern();
  const Index owned = pattern.columns().size();
  const Vector<double> ghosts = pattern.exchange().to_copies(Vector<double>::Map(x, owned));
  std::copy(ghosts.begin(), ghosts.end(), x + owned);
  return 0;
}

Distribution consecutive(const Communicator &communicator, int size) {
  const std::vector<int> sizes = communicator.all_gather(std::vector<int>{size});
  std::vector<int> numbers(size);
  std::iota(numbers.begin(), numbers.end(),
            std::accumulate(sizes.begin(), sizes.begin() + communicator.rank(), 0));
  return {communicator, numbers};
}

SparseMatrix copy_of(ML_Operator &source, const Distribution &rows, const Distribution &columns) {
  // ML tells the numbers of its ghost columns by exchanging them like any vector.
  const std::vector<int> owned = columns.numbers();
  std::vector<double> exchanged(owned.begin(), owned.end());
  if (ML_CommInfoOP *plan = source.getrow->pre_comm) {
    exchanged.resize(owned.size() + ML_CommInfoOP_Compute_TotalRcvLength(plan) + 1);
    ML_exchange_bdry(exchanged.data(), plan, source.invec_leng, source.comm, ML_OVERWRITE, nullptr);
    exchanged.pop_back();
  }
  const std::vector<int> numbers(exchanged.begin(), exchanged.end());

  std::vector<int> offsets{0};
  std::vector<int> indices(64);
  std::vector<double> values(indices.size());
  for (int row = 0; row < source.outvec_leng; ++row) {
    const int end = offsets.back();
    int length = 0;
    while (ML_Operator_Getrow(&source, 1, &row, static_cast<int>(indices.size()) - end,
                              indices.data() + end, values.data() + end, &length) == 0) {
      indices.resize(2 * indices.size());
      values.resize(indices.size());
    }
    offsets.push_back(end + length);
  }
  const Eigen::Map<const LocalMatrix> entries(source.outvec_leng, count(numbers), offsets.back(),
                                              offsets.data(), indices.data(), values.data());
  return {rows, columns, {entries, rows.numbers(), numbers}};
}

class Hierarchy {
public:
  explicit Hierarchy(const Communicator &communicator) {
    ML_Set_PrintLevel(0);
    ML_Create2(&ml, most_levels, communicator.handle());
    ML_Set_Comm_Communicator(ml, communicator.handle());
    ML_Set_Comm_MyRank(ml, communicator.rank());
    ML_Set_Comm_Nprocs(ml, communicator.size());
    ML_Set_OutputLevel(ml, 0);
    ML_Aggregate_Create(&aggregates);
    ML_Aggregate_Set_OutputLevel(aggregates, 0);
  }
  Hierarchy(const Hierarchy &) = delete;
  Hierarchy &operator=(const Hierarchy &) = delete;
  ~Hierarchy() {
    ML_Aggregate_Destroy(&aggregates);
    ML_Destroy(&ml);
  }

  ML *ml = nullptr;
  ML_Aggregate *aggregates = nullptr;
};

} // namespace

std::vector<Coarsening> aggregate(const SparseMatrix &matrix, double threshold) {
  const Communicator &communicator = matrix.distribution().communicator();
  const Eigen::Map<const LocalMatrix> rows = matrix.local_rows();
  const auto size = static_cast<int>(rows.rows());
  FineMatrix fine{{}, &matrix};
  fine.rows.rowptr = const_cast<int *>(rows.outerIndexPtr());
  fine.rows.columns = const_cast<int *>(rows.innerIndexPtr());
  fine.rows.values = const_cast<double *>(rows.valuePtr());

  const Hierarchy hierarchy(communicator);
  ML *ml = hierarchy.ml;
  ML_Init_Amatrix(ml, 0, size, size, &fine);
  ML_Set_Amatrix_Getrow(ml, 0, CSR_getrow, fill_ghosts, static_cast<int>(rows.cols()));
  ML_Set_Amatrix_Matvec(ml, 0, multiply);
  ml->Amat[0].N_nonzeros = static_cast<int>(rows.nonZeros());
  ML_Set_SpectralNormScheme_Calc(ml);
  ML_Aggregate_Set_CoarsenScheme_Uncoupled(hierarchy.aggregates);
  ML_Aggregate_Set_Threshold(hierarchy.aggregates, threshold);
  ML_Aggregate_Set_MaxCoarseSize(hierarchy.aggregates, coarsest_size);
  const int levels =
      ML_Gen_MultiLevelHierarchy_UsingAggregation(ml, 0, ML_INCREASING, hierarchy.aggregates);

  std::vector<Coarsening> coarsenings;
  Distribution finer = matrix.distribution();
  for (int level = 1; level < levels; ++level) {
    const Distribution coarser = consecutive(communicator, ml->Amat[level].outvec_leng);
    coarsenings.push_back({ml->Amat[level - 1].lambda_max, copy_of(ml->Pmat[level], finer, coarser),
                           copy_of(ml->Amat[level], coarser, coarser)});
    finer = coarser;
  }
  return coarsenings;
}

} // namespace resolvent
