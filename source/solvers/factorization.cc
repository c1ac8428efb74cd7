#include "solvers/factorization.h"

#include "solvers/substitution.h"

#include <Eigen/UmfPackSupport>
#include <cholmod.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

// Present if CHOLMOD was built with OpenMP.
extern "C" __attribute__((weak)) int omp_get_max_active_levels();
extern "C" __attribute__((weak)) void omp_set_max_active_levels(int);

namespace resolvent {
namespace {

/// CHOLMOD starts four threads for its small loops whatever the cores, and is faster without them.
class SingleThreaded {
public:
  SingleThreaded() {
    if (omp_set_max_active_levels != nullptr) {
      levels_ = omp_get_max_active_levels();
      omp_set_max_active_levels(0);
    }
  }
  ~SingleThreaded() {
    if (omp_set_max_active_levels != nullptr)
      omp_set_max_active_levels(levels_);
  }

private:
  int levels_ = 0;
};

/// A symmetric matrix is the same by rows as by columns.
cholmod_sparse view_of(const MatrixView &matrix) {
  cholmod_sparse view{};
  view.nrow = view.ncol = matrix.rows();
  view.nzmax = matrix.nonZeros();
  view.p = const_cast<int *>(matrix.outerIndexPtr());
  view.i = const_cast<int *>(matrix.innerIndexPtr());
  view.x = const_cast<double *>(matrix.valuePtr());
  view.stype = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  view.sorted = 1;
  view.packed = 1;
  return view;
}

/// METIS takes as long as so many operations for each unknown, and halves those of the
/// factorisation. CHOLMOD's own rule calls it for large meshes in 2D too, where it outlasts that.
constexpr double operations_of_metis = 1e5;

/// Orders by minimum degree, or by nested dissection if that pays and is better.
cholmod_factor *analyze_all(cholmod_sparse &view, cholmod_common &common) {
  std::vector<int> order(view.nrow);
  if (cholmod_amd(&view, nullptr, 0, order.data(), &common) == 0)
    return nullptr;
  common.nmethods = common.fl > operations_of_metis * static_cast<double>(view.nrow) ? 2 : 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  common.method[1].ordering = CHOLMOD_METIS;
  return cholmod_analyze_p(&view, order.data(), nullptr, 0, &common);
}

/// Orders by minimum degree, with the last `kept` unknowns at the end.
cholmod_factor *analyze_keeping(cholmod_sparse &view, Index kept, cholmod_common &common) {
  std::vector<int> sets(view.nrow, 0);
  std::fill(sets.end() - kept, sets.end(), 1);
  std::vector<int> order(view.nrow);
  if (cholmod_camd(&view, nullptr, 0, sets.data(), order.data(), &common) == 0)
    return nullptr;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  return cholmod_analyze_p(&view, order.data(), nullptr, 0, &common);
}

/// Replaces the factor's block on the kept unknowns by the identity, and returns it.
Matrix<double> take_kept_block(const Supernodes &factor, double *values,
                               const std::vector<int> &kept_columns) {
  const int first = *std::min_element(kept_columns.begin(), kept_columns.end());
  std::vector<Index> places(factor.first_column[factor.count] - first, -1);
  for (Index k = 0; k < count(kept_columns); ++k)
    places[kept_columns[k] - first] = k;
  Matrix<double> block = Matrix<double>::Zero(count(kept_columns), count(kept_columns));
  for (const int column : kept_columns) {
    const Index s =
        std::upper_bound(factor.first_column, factor.first_column + factor.count, column) -
        factor.first_column - 1;
    const Index height = factor.first_row[s + 1] - factor.first_row[s];
    const Index j = column - factor.first_column[s];
    for (Index i = j; i < height; ++i)
      if (const Index row = places[factor.rows[factor.first_row[s] + i] - first]; row >= 0)
        block(row, places[column - first]) =
            std::exchange(values[factor.first_value[s] + j * height + i], i == j ? 1 : 0);
  }
  return block;
}

} // namespace

double guess_factor_operations(const MatrixView &pattern) {
  constexpr int unreached = std::numeric_limits<int>::max();
  std::vector<int> distances(pattern.rows(), unreached);
  std::vector<Index> queue;
  if (pattern.rows() > 0)
    distances[queue.emplace_back(0)] = 0;
  Index cut = 0;
  for (Index next = 0; next < count(queue) && 2 * next < pattern.rows();) {
    const int distance = distances[queue[next]];
    cut = 0;
    for (const Index end = count(queue); next < end; ++next) {
      bool leads_on = false;
      for (MatrixView::InnerIterator entry(pattern, queue[next]); entry; ++entry) {
        if (distances[entry.col()] == unreached)
          distances[queue.emplace_back(entry.col())] = distance + 1;
        leads_on = leads_on || distances[entry.col()] > distance;
      }
      cut += leads_on ? 1 : 0;
    }
  }
  // The factor is right for a cube.
  return 2 * std::pow(cut, 3);
}

struct Cholesky::Data {
  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  std::optional<Substitution> substitution;
  /// The factor's column for each kept unknown.
  std::vector<int> kept_columns;
  Matrix<double> schur_complement;
};

Cholesky::Cholesky(const MatrixView &pattern, Index kept) : data_(std::make_unique<Data>()) {
  cholmod_common &common = data_->common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  // Less padding with zeros than by default, since every solve reads them.
  common.nrelax[1] = 8;
  common.zrelax[0] = 0.2;
  cholmod_sparse view = view_of(pattern);
  data_->factor = kept > 0 ? analyze_keeping(view, kept, common) : analyze_all(view, common);
  if (kept == 0 || data_->factor == nullptr)
    return;
  data_->kept_columns.resize(kept);
  const auto *order = static_cast<const int *>(data_->factor->Perm);
  for (int column = 0; column < pattern.rows(); ++column)
    if (const Index place = order[column] - (pattern.rows() - kept); place >= 0)
      data_->kept_columns[place] = column;
}

Cholesky::~Cholesky() {
  cholmod_free_factor(&data_->factor, &data_->common);
  cholmod_finish(&data_->common);
}

double Cholesky::operations() const {
  return data_->factor == nullptr ? infinity : data_->common.fl;
}

double Cholesky::factor_entries() const {
  return data_->factor == nullptr ? infinity : data_->common.lnz;
}

bool Cholesky::factorize(const MatrixView &matrix) {
  cholmod_sparse view = view_of(matrix);
  const SingleThreaded while_factorizing;
  if (data_->factor != nullptr)
    cholmod_factorize(&view, data_->factor, &data_->common);
  const int status = data_->common.status;
  if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
    throw std::bad_alloc();
  if (data_->factor == nullptr || status != CHOLMOD_OK)
    return false;
  // `benchmarks/run parts` sets this, to show what our own substitution is worth.
  if (std::getenv("RESOLVENT_CHOLMOD_SOLVE") != nullptr && data_->kept_columns.empty())
    return true;
  const cholmod_factor &factor = *data_->factor;
  const auto integers = [](const void *array) { return static_cast<const int *>(array); };
  const Supernodes supernodes{static_cast<int>(factor.nsuper), integers(factor.super),
                              integers(factor.pi), integers(factor.px), integers(factor.s)};
  auto *values = static_cast<double *>(factor.x);
  if (!data_->kept_columns.empty()) {
    const Matrix<double> block = take_kept_block(supernodes, values, data_->kept_columns);
    data_->schur_complement = block * block.transpose();
  }
  if (!data_->substitution)
    data_->substitution.emplace(supernodes, integers(factor.Perm));
  data_->substitution->prepare(values);
  return true;
}

const Matrix<double> &Cholesky::schur_complement() const {
  return data_->schur_complement;
}

void Cholesky::solve(In<double> b, Out<double> x,
                     const std::function<void(Out<double>)> &solve_kept) {
  const auto midway = [&](Out<double> by_columns) {
    Vector<double> kept = by_columns(data_->kept_columns);
    if (solve_kept)
      solve_kept(kept);
    by_columns(data_->kept_columns) = kept;
  };
  if (data_->substitution) {
    data_->substitution->solve(static_cast<const double *>(data_->factor->x), b, x, midway);
    return;
  }
  // Nothing is kept here, but the other ranks wait.
  midway(x);
  cholmod_dense right{};
  right.nrow = right.nzmax = right.d = b.size();
  right.ncol = 1;
  right.x = const_cast<double *>(b.data());
  right.xtype = CHOLMOD_REAL;
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, data_->factor, &right, &data_->common);
  x = Vector<double>::Map(static_cast<double *>(solution->x), b.size());
  cholmod_free_dense(&solution, &data_->common);
}

template <typename Scalar>
struct SparseLu<Scalar>::Data {
  /// With indices of type int, UMFPACK runs out of memory at 2 GB however much there is.
  using WideMatrix = Eigen::SparseMatrix<Scalar, Eigen::ColMajor, SuiteSparse_long>;
  /// The factorisation keeps a reference to its matrix.
  WideMatrix matrix;
  /// Eigen's own accessor of the status refuses a factorisation that has failed.
  struct : Eigen::UmfPackLU<WideMatrix> {
    bool is_out_of_memory() const { return this->m_fact_errorCode == UMFPACK_ERROR_out_of_memory; }
  } factors;
};

template <typename Scalar>
SparseLu<Scalar>::SparseLu(const Eigen::SparseMatrix<Scalar> &matrix)
    : data_(std::make_unique<Data>()) {
  data_->matrix = matrix;
  data_->factors.umfpackControl()[UMFPACK_IRSTEP] = 0;
  data_->factors.analyzePattern(data_->matrix);
  if (!data_->factors.is_out_of_memory())
    data_->factors.factorize(data_->matrix);
  if (data_->factors.is_out_of_memory())
    throw std::bad_alloc();
}

template <typename Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <typename Scalar>
bool SparseLu<Scalar>::succeeded() const {
  return data_->factors.info() == Eigen::Success;
}

template <typename Scalar>
void SparseLu<Scalar>::solve(In<Scalar> b, Out<Scalar> x) const {
  const Vector<Scalar> solution = data_->factors.solve(Vector<Scalar>(b));
  x = solution;
}

template class SparseLu<double>;
template class SparseLu<Complex>;

} // namespace resolvent
